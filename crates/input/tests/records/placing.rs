use seistomo_input::{Error, Records};

use crate::support::*;

const SOURCE_X: usize = 73;
const RECEIVER_X: usize = 81;

fn two_shots(name: &str) -> Line {
    let line = Line::new(name);
    line.shot("10.dat", 9.0, &[0.0, 2.0, 5.0]);
    line.shot("2.dat", -1.0, &[0.0, 2.0, 5.0]);
    line
}

#[test]
fn headers_give_way_to_numbers_and_numbers_to_the_table() {
    let line = two_shots("order");
    let notes = line.write("shots/notes.txt", "windy");
    let records = line.open(&[], "").unwrap();
    assert_eq!(layout(&records), [[-1.0, 0.0, 2.0, 5.0], [9.0, 0.0, 2.0, 5.0]]);
    assert!(records.skipped == [notes] && warns(&records, "notes.txt") && records.checksums.len() == 3);
    assert!(!records.gathers[0].are_positions_stated && !records.gathers[0].is_start_stated);

    let placed = |keys: &[&str], table: &str| layout(&line.open(keys, table).unwrap());
    assert_eq!(placed(&["records.first_geophone=10"], "")[0], [-1.0, 10.0, 12.0, 15.0]);
    assert_eq!(placed(&["records.spacing=3", "records.shots={ 10 = 7 }"], "")[1], [7.0, 0.0, 3.0, 6.0]);
    let numbers = ["records.first_geophone=8", "records.spacing=-4", "records.shots=[1, 2]", "records.start_time=0"];
    assert_eq!(placed(&numbers, ""), [[1.0, 8.0, 4.0, 0.0], [2.0, 8.0, 4.0, 0.0]]);
    let by_shot = "file,source_x,first_geophone\n10.dat,,20\nshots\\2.dat,3,\n";
    assert_eq!(placed(&numbers, by_shot), [[3.0, 8.0, 4.0, 0.0], [2.0, 20.0, 16.0, 12.0]]);

    let records = line.open(&numbers, "file,trace,receiver_x\n2.dat,3,\n2.dat,1,50\n3.dat,1,0\n").unwrap();
    assert_eq!(layout(&records), [[1.0, 50.0, 0.0]]);
    assert_eq!(records.gathers[0].samples().unwrap(), [[1.0], [3.0]]);
    assert!(records.gathers[0].are_positions_stated && records.gathers[0].is_start_stated);
    assert!(warns(&records, "left out: 10.dat") && warns(&records, "not used: 3.dat"));
}

#[test]
fn faults_of_the_geometry_are_named() {
    let line = two_shots("faults");
    for (keys, table, expected) in [
        (&[][..], "file,trace\n2.dat,1\n2.dat,4\n", "line 3: 2.dat has no trace 4"),
        (&[], "file,trace\n2.dat,1\n2.dat,1\n", "line 3: trace 1 of 2.dat is also on line 2"),
        (&[], "file,source_x\n2.dat,1\n2.dat,1\n", "line 3: 2.dat has 2 rows"),
        (&[], "file,source_x\n7.dat,1\n", "none of its files"),
        (&["records.shots=[1, 2, 3]"], "", "in this order: 2.dat, 10.dat"),
        (&["records.shots={ \"7.dat\" = 1 }"], "", "no record is named `7.dat`"),
    ] {
        let error = line.open(keys, table).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn unusable_headers_give_a_table_that_works_once_it_is_filled() {
    let line = Line::new("blank");
    let table_of = |keys: &[&str], table: &str| match line.open(keys, table) {
        Err(Error::NoPositions { error, table }) if error.help.contains("records.shots") => table,
        other => panic!("{other:?}"),
    };
    line.shot("a.dat", 0.0, &[0.0; 2]);
    line.shot("b.dat", 0.0, &[0.0; 2]);
    let table = table_of(&[], "");
    assert_eq!(table, "file,source_x,first_geophone,spacing\na.dat,,,\nb.dat,,,\n");
    assert_eq!(table_of(&[], &table), table);
    assert!(table_of(&["records.spacing=2"], "").ends_with("b.dat,,,2\n"));
    assert_eq!(layout(&line.open(&[], &table.replace(",,,", ",-1,0,2")).unwrap()), [[-1.0, 0.0, 2.0]; 2]);

    line.shot("b.dat", 0.0, &[500_000.0, 500_002.0]);
    table_of(&[], "file\nb.dat\n");
}

#[test]
fn a_file_of_several_shots_is_divided_and_loses_its_auxiliary_traces() {
    let line = Line::new("several");
    let trace = |record: i32, receiver: i32| [(9, 4, record), (SOURCE_X, 4, 10 * record), (RECEIVER_X, 4, receiver)];
    let (time_break, dead) = ([(9, 4, 1), (29, 2, 4)], [(9, 4, 2), (29, 2, 2)]);
    line.su("all.su", &[&time_break, &trace(1, 1), &trace(1, 2), &trace(2, 1), &dead, &trace(2, 3)]);
    let records = line.open(&[], "").unwrap();
    assert_eq!(layout(&records), [[10.0, 1.0, 2.0], [20.0, 1.0, 3.0]]);
    assert!(warns(&records, "auxiliary (1)"));

    let records = line.open(&["records.shots=[-1, 9]", "records.first_geophone=0", "records.spacing=4"], "").unwrap();
    assert_eq!(layout(&records), [vec![-1.0, 0.0, 4.0], vec![9.0, 0.0, 4.0, 8.0]]);
    assert_eq!(records.gathers[1].samples().unwrap(), [[4.0], [0.0], [6.0]]);
    assert!(records.gathers[1].channels[1].is_dead && line.open(&["records.shots=[1]"], "").is_err());
}

#[test]
fn files_of_one_name_are_told_apart_by_their_folders() {
    let line = Line::new("names");
    let paths = [line.shot("day10/1.dat", 1.0, &[2.0, 3.0]), line.shot("day9/1.dat", 4.0, &[2.0, 3.0])];
    let records = open(&seistomo_job::Job::load_all(&paths, &[]).unwrap()).unwrap();
    assert_eq!([&records.gathers[0].name, &records.gathers[1].name], ["day9/1.dat", "day10/1.dat"]);
}

#[test]
fn degrees_become_metres_and_do_not_mix_with_distances() {
    let line = Line::new("degrees");
    let trace = |seconds: i32| [(89, 2, 2), (SOURCE_X, 4, 3599), (RECEIVER_X, 4, seconds)];
    line.su("1.su", &[&trace(3600), &trace(3601)]);
    // A second of arc on the equator is 2π · 6,378,137 m / 1,296,000.
    for (read, expected) in layout(&line.open(&[], "").unwrap())[0].iter().zip([-30.922, 0.0, 30.922]) {
        assert!((read - expected).abs() < 1e-3, "{read}");
    }
    assert!(matches!(line.open(&["records.shots=5"], ""), Err(Error::NoPositions { .. })));
}

#[test]
fn stations_with_no_elevation_join_the_others() {
    let line = two_shots("elevations");
    let records = line.open(&[], "file,source_z\n2.dat,100\n10.dat,105\n").unwrap();
    assert_eq!(records.gathers[0].channels[1].receiver, [2.0, 0.0, 101.5]);
    let records = line.open(&[], "file,trace,source_x,receiver_z\n2.dat,1,1,50\n2.dat,2,1,51\n").unwrap();
    assert!(records.gathers[0].channels[0].source == [1.0, 0.0, 50.5] && warns(&records, "no elevation"));
}

#[test]
fn the_table_of_the_present_state_reads_back() {
    let line = two_shots("back");
    let channels = |records: &Records| records.channels().map(|(_, channel)| *channel).collect::<Vec<_>>();
    let plain = line.open(&[], "").unwrap().geometry_csv();
    assert!(
        plain.starts_with("file,trace,source_x,source_z,receiver_x,receiver_z,start_time\n2.dat,1,-1,0,0,0,-0.01\n")
    );
    for keys in [&[][..], &["picks.length_unit=ft", "picks.vertical=depth"]] {
        let mut records = line.open(keys, "").unwrap();
        assert_eq!(layout(&records)[0][0], if keys.is_empty() { -1.0 } else { -0.3048 });
        for channel in &mut records.gathers[1].channels {
            (channel.source, channel.depths, channel.start_time) = ([7.5, 0.25, -3.0], [0.5, 0.0], -0.0625);
        }
        assert_eq!(channels(&line.open(keys, &records.geometry_csv()).unwrap()), channels(&records));
    }
}
