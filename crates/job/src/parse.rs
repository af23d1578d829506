//! From TOML to keys, with errors that name the key, its line and the remedy.

use toml::Table;
use toml::de::{DeTable, DeValue};

use crate::keys::Keys;
use crate::manual;

/// A key that cannot be understood.
pub(crate) struct Fault {
    pub key: String,
    pub message: String,
    pub help: String,
}

/// The keys in `table`. One whose value is "auto" is left unset.
pub(crate) fn interpret(mut table: Table) -> Result<Keys, Fault> {
    for section in table.iter_mut().filter_map(|(_, section)| section.as_table_mut()) {
        let is_known = |name: &str| manual::all_keys().any(|key| key.ends_with(&format!(".{name}")));
        section.retain(|name, value| value.as_str() != Some("auto") || !is_known(name));
    }
    serde_path_to_error::deserialize(table).map_err(|error| {
        let (key, message) = (error.path().to_string(), error.inner().message());
        // serde quotes the word that it found, and then each that it knows.
        let mut words = message.split('`').skip(1).step_by(2);
        if !message.starts_with("unknown ") {
            let help = manual::advice(&key).unwrap_or_else(|| "see docs/jobs.md".into());
            return Fault {
                message: format!("{key}: {}", message.replace("f64", "a number").replace("usize", "a whole number")),
                key,
                help,
            };
        }
        let (found, known) = (words.next().unwrap_or(""), words.collect::<Vec<_>>());
        if !key.ends_with(found) {
            return Fault {
                message: format!("{key}: `{found}` is not known"),
                help: format!("use one of {}", known.join(", ")),
                key,
            };
        }
        let parent = &key[..key.len() - found.len()];
        let likeness = |name: &&str| (1e6 * strsim::jaro_winkler(&found.to_lowercase(), name)) as u32;
        let sibling = known.iter().copied().max_by_key(likeness).map(|name| format!("{parent}{name}"));
        // A simulated or a planned spread has words of its own for what [records] says of a real one.
        let is_apt = |known: &&str| {
            !(["spread.", "plan."].iter().any(|own| parent.starts_with(own)) && known.starts_with("records."))
        };
        let elsewhere =
            manual::all_keys().filter(is_apt).find(|known| known.ends_with(&format!(".{found}"))).map(str::to_owned);
        let help = format!(
            "did you mean `{}`? The keys here are {}",
            elsewhere.or(sibling).unwrap_or_default(),
            known.join(", ")
        );
        Fault { message: format!("the key `{key}` is not known"), key, help }
    })
}

/// The line of `text` that holds the byte at `offset`, counted from 1.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// The line of `key`, such as `model.layers[1].dip`, or of as much of it as the text has.
pub fn line_of(text: &str, key: &str) -> Option<usize> {
    let root = DeValue::Table(DeTable::parse(text).ok()?.into_inner());
    let (mut value, mut offset) = (&root, None);
    for part in key.split(['.', '[', ']']).filter(|part| !part.is_empty()) {
        let Some(inner) = part.parse::<usize>().map_or_else(|_| value.get(part), |index| value.get(index)) else {
            break;
        };
        (value, offset) = (inner.get_ref(), Some(inner.span().start));
    }
    offset.map(|offset| line_at(text, offset))
}
