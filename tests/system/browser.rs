//! The pages, in headless Chromium with no network.

use std::process::Command;

use serde_json::Value;

use crate::support::*;

/// What the body of a function returns when it is run in `page`. The page must raise no error and fetch nothing.
fn evaluate(scratch: &Scratch, page: &str, body: &str) -> Value {
    let watch = "<head><script>const faults = []; onerror = (message) => faults.push(message);</script>";
    let probe = format!(
        "<script>
        const set = (id, key, value) => {{ byId(id)[key] = value; for (const kind of ['input', 'change']) byId(id).dispatchEvent(new Event(kind)); }};
        const hover = (x, z) => {{
          const map = document.querySelector('rect.map'), box = map.getBoundingClientRect(), f = frameOf(map);
          const [clientX, clientY] = [box.left + box.width * (x - f.x0) / (f.x1 - f.x0), box.top + box.height * (f.z1 - z) / (f.z1 - f.z0)];
          map.dispatchEvent(new PointerEvent('pointermove', {{ clientX, clientY }}));
          return byId('readout').textContent;
        }};
        const value = (() => {{ {body} }})(), fetched = performance.getEntriesByType('resource').filter((r) => !r.name.startsWith('data:')).length;
        const overflow = document.documentElement.scrollWidth > innerWidth;
        document.documentElement.textContent = '@@' + JSON.stringify({{ faults, fetched, overflow, value }}) + '@@';
        </script></body>"
    );
    scratch.write("probe.html", scratch.read(page).replacen("<head>", watch, 1).replace("</body>", &probe));
    let output = Command::new("chromium")
        .args(["--headless", "--no-sandbox", "--disable-gpu", "--no-first-run", "--disable-background-networking"])
        .args([
            "--disable-component-update",
            "--disable-quic",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--window-size=1100,900",
            "--dump-dom",
        ])
        .arg(format!("--user-data-dir={}", scratch.path("profile").display()))
        .arg(format!("file://{}", scratch.path("probe.html").display()))
        .output()
        .expect("chromium is installed");
    let dom = String::from_utf8(output.stdout).unwrap();
    let mut result: Value = serde_json::from_str(dom.split("@@").nth(1).unwrap()).expect("the probe ran to its end");
    assert!(
        result["faults"] == serde_json::json!([]) && result["fetched"] == 0 && result["overflow"] == false,
        "{result}"
    );
    result["value"].take()
}

#[test]
fn hovering_and_the_switches_work_on_every_kind_of_line() {
    let scratch = examples();
    scratch.write("flat.csv", line(|pick, _, offset| two_layers(offset) + 0.0002 * noise(pick)));
    scratch.ok("forward configs/crosshole-survey.toml --out holes");
    scratch.ok("forward configs/crust-survey.toml --out crust");
    for picks in ["flat.csv", "configs/hillside.sgt", "holes/synthetic.sgt", "crust/synthetic.csv"] {
        scratch.ok(&format!("run {picks} --out out --set inversion.max_iterations=2"));
        let (model, used) = (scratch.table("out/model.csv"), scratch.table("out/picks.csv"));
        let cell = (model["x"].len() / 2..).filter(|&cell| model["hits"][cell] > 0.0).nth(9).unwrap();
        let seen = evaluate(
            &scratch,
            "out/report.html",
            &format!(
                "const rays = () => byId('rays').getAttribute('d').split('M').length - 1, mask = document.querySelector('#explorer .mask');
                const text = hover({}, {});
                set('show-mask', 'checked', false);
                const masked = getComputedStyle(mask).display !== 'none', none = rays();
                set('show-rays', 'checked', true);
                const all = rays();
                set('shot', 'selectedIndex', 1);
                const labels = document.querySelectorAll('#explorer .contour').length;
                return {{ text, masked, none, all, one: rays(), dots: byId('curve').querySelectorAll('circle').length, labels }};",
                model["x"][cell], model["z"][cell]
            ),
        );
        let shown = |label: &str| {
            let line = seen["text"].as_str().unwrap().lines().find_map(|line| line.strip_prefix(label));
            line.unwrap().split(' ').next().unwrap().parse::<f64>().unwrap()
        };
        assert_near(shown("velocity "), model["velocity"][cell], 1e-3);
        assert_near(shown("rays "), model["hits"][cell], 1e-3);
        let first = (0..used["time"].len())
            .filter(|&i| (used["source_x"][i], used["source_z"][i]) == (used["source_x"][0], used["source_z"][0]))
            .count();
        assert!(seen["masked"] == false && seen["none"] == 0 && seen["all"] == used["time"].len(), "{picks}: {seen}");
        assert!(seen["one"] == first && seen["dots"] == first && number(&seen["labels"]) >= 2.0, "{picks}: {seen}");
    }
}

#[test]
fn the_wipe_splits_two_maps_where_it_is_set() {
    let scratch = examples();
    for name in ["sparse", "dense"] {
        scratch.ok(&format!("coverage configs/layout-{name}.toml --out {name}"));
    }
    scratch.ok("compare sparse dense --out both");
    let seen = evaluate(
        &scratch,
        "both/report.html",
        "set('position', 'value', 30);
        const box = document.querySelector('rect.map').getBoundingClientRect();
        const under = (part) => document.elementFromPoint(box.left + part * box.width, box.top + box.height / 2).closest('[data-name]').dataset.name;
        const before = [under(0.27), under(0.33)];
        set('right', 'selectedIndex', 3);
        return { names: [...before, under(0.33)], text: hover(40, -3) };",
    );
    assert_eq!(seen["names"], serde_json::json!(["sparse: ray density", "dense: ray density", "dense: velocity"]));
    assert!(seen["text"].as_str().unwrap().contains("dense: velocity 6"), "{seen}");
}

#[test]
fn the_report_gives_the_depth_at_any_place_and_leads_to_the_gather_of_a_suspect_shot() {
    let scratch = examples();
    rewrite(&scratch, 7, "DELAY -0.01", "DELAY -0.02");
    scratch.ok("run configs/shots --out out --set output.rock_velocity=1500");
    let seen = evaluate(
        &scratch,
        "out/report.html",
        "const ask = (x) => (set('place', 'value', x), byId('depth').textContent);
        return { depth: ask(44.2), outside: ask(400), links: [...document.links].map((a) => [a.textContent, a.getAttribute('href')]) };",
    );
    let numbers: Vec<f64> = seen["depth"].as_str().unwrap().split(' ').filter_map(|word| word.parse().ok()).collect();
    let rock = depths_to(&scratch, "out", 1500);
    let [depth, low, high] =
        ["depth", "depth_low", "depth_high"].map(|name| rock[name][rock["x"].partition_point(|&x| x < 43.9)]);
    // The page rounds to a tenth of a metre. The example's rock is 8 m down there.
    assert!([depth, low, high].iter().enumerate().all(|(at, exact)| (numbers[at] - exact).abs() <= 0.05), "{seen}");
    assert!((depth - 8.0).abs() < 1.2 && low < 8.0 && high > 8.0, "{depth}, {low}, {high}");
    assert_eq!(seen["outside"], "that is outside the section");
    assert_eq!(seen["links"], serde_json::json!([["7.sg2", "picks.html#shot-7"]]));

    let mut browser = crate::devtools::Browser::start(&scratch.path(""));
    browser.open(&scratch.path("out/picks.html#shot-3"));
    assert_eq!(browser.value("editor.view.gather.name"), "3.sg2");
}
