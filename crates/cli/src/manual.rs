//! The man page.

use clap::Command;
use clap_mangen::Man;

/// Writes one section of a page.
type Part = fn(&Man, &mut dyn std::io::Write) -> std::io::Result<()>;

/// One page in roff, with a section for each command.
pub fn page(mut command: Command) -> String {
    command = command.disable_help_subcommand(true);
    command.build();
    let render = |command: &Command, parts: &[Part]| {
        let (man, mut roff) = (Man::new(command.clone()), Vec::new());
        // Writing into memory cannot fail.
        let _ = parts.iter().try_for_each(|part| part(&man, &mut roff));
        String::from_utf8_lossy(&roff).into_owned()
    };
    let mut page = render(
        &command,
        &[Man::render_title, Man::render_name_section, Man::render_synopsis_section, Man::render_options_section],
    );
    for subcommand in command.get_subcommands() {
        let body = render(
            subcommand,
            &[Man::render_description_section, Man::render_synopsis_section, Man::render_options_section],
        );
        page += &format!(".SH \"SEISTOMO {}\"\n", subcommand.get_name().to_uppercase());
        page.extend(
            body.lines().map(|line| if line.starts_with(".SH") { ".PP\n".to_owned() } else { format!("{line}\n") }),
        );
    }
    page + ".SH \"EXIT STATUS\"\n0 when done, 2 for bad input or usage, and 1 for anything else.\n"
}
