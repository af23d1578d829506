//! Correcting picks on their page, saving them, and picking again.

use serde_json::json;

use crate::devtools::Browser;
use crate::support::*;

/// Where a `time` on the trace of this number is on the screen.
fn pixel(browser: &mut Browser, trace: usize, time: f64) -> [f64; 2] {
    let (corner, position) =
        ("byId('plot').getBoundingClientRect()", format!("editor.view.spread.stations[{}].position", trace - 1));
    let pixel = format!("[{corner}.left + editor.view.xOf({position}), {corner}.top + editor.view.yOf({time})]");
    serde_json::from_value(browser.value(&pixel)).unwrap()
}

/// Saves as a browser with no dialog for files does, and moves the download to where it belongs.
fn download(browser: &mut Browser, scratch: &Scratch) {
    browser.value("delete window.showSaveFilePicker");
    browser.press("s", true);
    browser.event(|event| event["method"] == "Browser.downloadProgress" && event["params"]["state"] == "completed");
    std::fs::rename(scratch.path("picks.csv"), scratch.path("out/picks.csv")).unwrap();
}

/// Saves into `out/picks.csv` itself, and answers any `question`. Without a screen, the dialog has a stand-in.
fn save_in_place(browser: &mut Browser, scratch: &Scratch, question: Option<(&str, bool)>) {
    let file = "{ name: 'picks.csv', getFile: async () => new Blob([table]), \
                createWritable: async () => ({ write: async (text) => (window.table = text), close: async () => {} }) }";
    let table = json!(scratch.read("out/picks.csv"));
    browser.value(&format!("window.table = {table}, window.showOpenFilePicker = async () => [{file}], 0"));
    browser.send("Runtime.evaluate", json!({ "expression": "window.saving = editor.save()" }));
    if let Some((words, accept)) = question {
        let asked = browser.event(|event| event["method"] == "Page.javascriptDialogOpening");
        assert!(asked["params"]["message"].as_str().unwrap().contains(words), "{asked}");
        browser.call("Page.handleJavaScriptDialog", json!({ "accept": accept }));
    }
    scratch.write("out/picks.csv", browser.value("saving.then(() => table)").as_str().unwrap());
}

/// Opens the page anew at its first gather. If there are unsaved edits, it is left in spite of its question.
fn reload(browser: &mut Browser, scratch: &Scratch) {
    browser.value("window.askIfUnsaved && removeEventListener('beforeunload', askIfUnsaved)");
    browser.open("/dev/null".as_ref());
    browser.open(&scratch.path("out/picks.html#shot-1"));
}

fn click(browser: &mut Browser, trace: usize, time: f64) {
    let at = pixel(browser, trace, time);
    browser.drag("left", &[at]);
}

/// The trace and the time, to a millisecond, of each pick of a person's.
fn personal(scratch: &Scratch) -> Vec<(usize, i32)> {
    let rows = scratch.rows("out/picks.csv").into_iter().filter(|row| row["origin"] == "person");
    rows.map(|row| (row["trace"].parse().unwrap(), (1e3 * row["time"].parse::<f64>().unwrap()).round() as i32))
        .collect()
}

#[test]
fn corrections_outlast_reloads_between_saves_and_reach_the_run() {
    let scratch = examples();
    scratch.ok("pick configs/shots --out out");
    let mut browser = Browser::start(&scratch.path(""));
    let status = |browser: &mut Browser| browser.value("byId('status').textContent");
    reload(&mut browser, &scratch);
    click(&mut browser, 10, 0.03);
    download(&mut browser, &scratch);
    reload(&mut browser, &scratch);
    assert_eq!(status(&mut browser), "");
    click(&mut browser, 20, 0.034);
    reload(&mut browser, &scratch);
    assert_eq!(status(&mut browser), "1 unsaved change");
    download(&mut browser, &scratch);
    click(&mut browser, 30, 0.04);
    scratch.ok("run configs/shots --out out --set records.start_time=-0.011");
    assert_eq!(personal(&scratch), [(10, 29), (20, 33)]);

    // The new page has the first two, and the third is still to be saved, on the new clock.
    reload(&mut browser, &scratch);
    assert_eq!(status(&mut browser), "1 unsaved change");
    assert_eq!(browser.value("localStorage.length"), 1);
    download(&mut browser, &scratch);
    assert_eq!(personal(&scratch), [(10, 29), (20, 33), (30, 39)]);
}

#[test]
fn an_older_page_merges_with_the_table_and_asks_before_it_replaces_a_pick() {
    let scratch = examples();
    scratch.ok("pick configs/shots --out out");
    let mut browser = Browser::start(&scratch.path(""));
    reload(&mut browser, &scratch);
    // While the page is open, the table gets two picks and another time zero.
    scratch.write("theirs.csv", "file,trace,time\n1.sg2,5,0.02\n1.sg2,20,0.036\n");
    scratch.invert("configs/shots --set records.picks=theirs.csv --set records.start_time=-0.011", "out");
    click(&mut browser, 10, 0.03);
    save_in_place(&mut browser, &scratch, None);
    assert_eq!(personal(&scratch), [(5, 20), (10, 29), (20, 36)]);

    click(&mut browser, 20, 0.034);
    for (accept, time) in [(false, 36), (true, 33)] {
        save_in_place(&mut browser, &scratch, Some(("newer picks", accept)));
        assert_eq!(personal(&scratch), [(5, 20), (10, 29), (20, time)]);
    }
    browser.press("z", true);
    save_in_place(&mut browser, &scratch, None);
    let summary = scratch.invert("configs/shots --set records.start_time=-0.011", "out");
    assert_eq!((personal(&scratch), &summary["warnings"]), (vec![(5, 20), (10, 29)], &json!([])));

    let foreign = scratch.read("out/picks.csv").replace(',', ";");
    scratch.write("out/picks.csv", &foreign);
    save_in_place(&mut browser, &scratch, Some(("left as it is", true)));
    assert!(scratch.read("out/picks.csv") == foreign);
}

#[test]
fn corrections_made_with_mouse_and_keys_survive_a_new_pick_and_a_run() {
    let scratch = examples();
    // A stray file makes a warning, and its name must stay text.
    scratch.write("configs/shots/<img src=x>.txt", "notes");
    scratch.write("places.toml", "[records]\nfile = 'configs/shots'\nshots = { '4.sg2' = 35 }");
    scratch.ok("pick places.toml --out doubted");
    scratch.ok("pick configs/shots --out out");
    let before = scratch.rows("out/picks.csv");

    let mut browser = Browser::start(&scratch.path(""));
    browser.open(&scratch.path("doubted/picks.html"));
    assert_eq!(browser.value("[editor.view.gather.name, document.images.length]"), json!(["4.sg2", 0]));
    browser.open(&scratch.path("out/picks.html"));
    browser.press("o", false);
    (0..10).for_each(|_| browser.press("PageUp", false));
    assert_eq!(browser.value("editor.view.gather.name"), "1.sg2");

    // Each way of showing the traces draws another picture.
    let mut pictures = std::collections::HashSet::new();
    for key in ["Home", "i", "+", "z", "x", "l"] {
        browser.press(key, false);
        assert!(pictures.insert(browser.value("byId('traces').toDataURL()").to_string()), "{key}");
    }
    browser.press("Home", false);

    // Move one pick, drag along five traces, delete one with each hand, and make one edit that is undone.
    let strokes = [
        ("left", vec![(10, 0.03)]),
        ("left", vec![(20, 0.034), (24, 0.038)]),
        ("right", vec![(5, 0.02)]),
        ("left", vec![(30, 0.01)]),
    ];
    for (button, points) in strokes {
        let points: Vec<_> = points.into_iter().map(|(trace, time)| pixel(&mut browser, trace, time)).collect();
        browser.drag(button, &points);
    }
    browser.press("z", true);
    for key in ["ArrowRight", "Delete", "ArrowRight", "Delete", "Enter", "ArrowDown"] {
        browser.press(key, false);
    }
    assert_eq!(browser.value("byId('status').textContent"), "9 unsaved changes");

    browser.send("Page.navigate", json!({ "url": "about:blank" }));
    let question = browser.event(|event| event["method"] == "Page.javascriptDialogOpening");
    assert_eq!(question["params"]["type"], "beforeunload");
    browser.call("Page.handleJavaScriptDialog", json!({ "accept": false }));

    download(&mut browser, &scratch);
    let saved = scratch.rows("out/picks.csv");
    let personal: Vec<usize> = (0..saved.len()).filter(|&row| saved[row]["origin"] == "person").collect();
    assert_eq!(personal, [4, 9, 19, 20, 21, 22, 23, 30, 31]);
    assert!((0..saved.len()).all(|row| personal.contains(&row) || saved[row] == before[row]));
    let time = |row: &std::collections::HashMap<String, String>| row["time"].parse::<f64>().ok();
    assert!(time(&saved[4]).is_none() && time(&saved[30]).is_none() && time(&saved[31]).is_some());
    for (row, expected) in [(9, 0.03), (19, 0.034), (21, 0.036), (23, 0.038)] {
        assert_near(time(&saved[row]).unwrap(), expected, 0.01);
    }

    for command in ["pick", "run", "pick"] {
        scratch.ok(&format!("{command} configs/shots --out out"));
        let after = scratch.rows("out/picks.csv");
        for &row in &personal {
            assert_eq!((&after[row]["origin"], &after[row]["valid"]), (&saved[row]["origin"], &saved[row]["valid"]));
            assert_near(time(&after[row]).unwrap_or(1.0), time(&saved[row]).unwrap_or(1.0), 1e-11);
        }
    }
    // With all saved, it leaves without asking.
    browser.open(&scratch.path("out/picks.html"));
    assert_eq!(
        browser.value("gathers.flatMap((gather) => gather.traces).filter((trace) => trace.pick.isPersonal).length"),
        9
    );
    for event in &browser.events {
        let url = event["params"]["request"]["url"].as_str().unwrap_or("file:");
        assert!(
            event["method"] != "Runtime.exceptionThrown" && ["file:", "data:", "blob:"].contains(&&url[..5]),
            "{event}"
        );
    }
}

#[test]
fn a_stack_is_shown_once_with_its_blows_and_a_pick_on_it_counts_once() {
    let scratch = examples();
    scratch.copy(scratch.path("configs/shots/1.sg2").to_str().unwrap(), "configs/shots/1b.sg2");
    scratch.ok("pick configs/shots --out out");
    let mut browser = Browser::start(&scratch.path(""));
    reload(&mut browser, &scratch);
    let shown = "[gathers.length, editor.view.amplitudes[0].length, byId('blows').checkVisibility()]";
    assert_eq!(browser.value(shown), json!([10, 3, true]));
    let blue = "byId('traces').getContext('2d').getImageData(0, 0, byId('traces').width, byId('traces').height).data \
                .some((red, at, all) => at % 4 == 0 && all[at + 2] - red > 40)";
    // Equal blows lie under their stack, so one is turned over to be seen.
    browser.value("editor.view.amplitudes.forEach((all) => (all[1] = all[1].map((value) => -value))), editor.drawn = '', editor.draw()");
    assert_eq!(browser.value(blue), true);
    browser.press("k", false);
    assert_eq!(browser.value(&format!("editor.draw(), {blue}")), false);

    click(&mut browser, 10, 0.03);
    download(&mut browser, &scratch);
    assert_eq!(number(&scratch.json("pick configs/shots --out out")["picks"]), 360.0);
    assert_eq!((personal(&scratch), scratch.rows("out/picks.csv").len()), (vec![(10, 30)], 396));
}
