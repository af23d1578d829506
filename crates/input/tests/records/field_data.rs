//! The lines in the folder `SEISTOMO_DATA`. `scripts/test` runs this when that is set.

use std::path::Path;

use seistomo_job::Job;

use crate::support::*;

#[test]
#[ignore = "needs the field files"]
fn every_line_is_placed_as_its_table_says_and_its_headers_keep_time() {
    let folder = Path::new(&std::env::var_os("SEISTOMO_DATA").unwrap()).join("records");
    for name in ["graphseg2", "houghall", "metzabok", "pyrefra", "refrapy", "scp", "tzibana"] {
        let (shots, table) = (folder.join(name).join("shots"), folder.join(name).join("geometry.csv"));
        let stated =
            open(&Job::load_with(&shots, &[format!("records.geometry={}", table.display())]).unwrap()).unwrap();
        let rows = |text: &str| {
            let row = |line: &str| {
                let (file, numbers) = line.split_once(',').unwrap();
                format!(
                    "{file} {:?}",
                    numbers.split(',').map(|number| number.parse::<f64>().unwrap()).collect::<Vec<_>>()
                )
            };
            text.lines().skip(1).map(row).collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(rows(&stated.geometry_csv()), rows(&std::fs::read_to_string(table).unwrap()), "{name}");
        assert!(stated.gathers.iter().all(|gather| gather.samples().is_ok()));

        let bare = open(&Job::load(&shots).unwrap()).unwrap();
        assert_eq!(bare.gathers.len(), std::fs::read_dir(&shots).unwrap().count(), "{name}");
        assert_eq!(bare.warnings, [], "{name}");
        // Houghall was picked on another clock.
        if name != "houghall" {
            assert_eq!(bare.gathers[0].channels[0].start_time, stated.gathers[0].channels[0].start_time, "{name}");
        }
    }
}
