use std::f64::consts::TAU;

use super::*;

const INTERVAL: f64 = 0.000_062_5;
const PERIOD: f64 = 0.02;

/// A gather of one trace: a second of `signal`, from 0.2 s before the shot.
fn gather(signal: impl Fn(f64) -> f64) -> GatherView {
    let start_time = -0.2;
    let trace = TraceView {
        file: "1.sg2".into(),
        field: "1.sg2".into(),
        trace: 1,
        stands_at_source: false,
        blows: Vec::new(),
        source: Point::new(0.0, 0.0),
        receiver: Point::new(10.0, 0.0),
        start_time,
        interval: INTERVAL,
        samples: (0..16_000).map(|index| signal(start_time + f64::from(index) * INTERVAL) as f32).collect(),
        time: Some(0.03),
        error: Some(0.001),
        valid: true,
        is_personal: false,
        predicted: None,
        stamp: String::new(),
    };
    GatherView { doubt: 0.0, notes: vec![], window: [0.0, 0.1], period: PERIOD, traces: vec![trace] }
}

/// The times and the values that the page gets for the first trace.
fn decoded(gather: &GatherView) -> Vec<(f64, f64)> {
    let excerpt = Framing::of(gather).excerpt(&gather.traces[0], &gather.traces[0].samples);
    let value = |code: i16| f64::from(excerpt.peak) * (f64::from(code) / f64::from(i16::MAX)).powi(3);
    let time = |index: usize| excerpt.start_time + index as f64 * excerpt.interval;
    excerpt.codes.iter().enumerate().map(|(index, &code)| (time(index), value(code))).collect()
}

fn page(title: &str, gather: &GatherView) -> String {
    let mut bytes = Vec::new();
    write_head(&mut bytes, title, &[title.to_owned()]).unwrap();
    write_gather(&mut bytes, gather).unwrap();
    write_foot(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn stored(page: &str) -> serde_json::Value {
    let json = page.split(r#"class="gather">"#).nth(1).unwrap().split("</script>").next().unwrap();
    serde_json::from_str(json).unwrap()
}

/// A sine of the dominant period that starts at `onset`.
fn arrival(time: f64, onset: f64) -> f64 {
    if time > onset { (TAU * (time - onset) / PERIOD).sin() } else { 0.0 }
}

#[test]
fn a_weak_first_break_keeps_its_time_and_shape_before_strong_ground_roll() {
    let samples = decoded(&gather(|time| 5.0 + arrival(time, 0.03) + 1e6 * arrival(time, 0.12)));
    assert!(samples.len() < 600, "{}", samples.len());
    for (time, value) in samples.into_iter().filter(|&(time, _)| time < 0.115) {
        assert!((value - arrival(time, 0.03)).abs() < 0.06, "{value} at {time}");
        assert!(time > 0.03 - PERIOD / 20.0 || value.abs() < 1e-6, "a precursor of {value} at {time}");
    }
}

#[test]
fn a_tone_too_high_for_the_new_sampling_does_not_alias() {
    for frequency in [1100.0, 1250.0, 1950.0, 4050.0] {
        let samples = decoded(&gather(|time| (TAU * frequency * time).sin()));
        assert!(samples.iter().all(|(_, value)| value.abs() < 0.03), "{frequency} Hz");
    }
}

#[test]
fn the_excerpt_reaches_past_a_pick_outside_the_window() {
    let mut gather = gather(|time| arrival(time, 0.4));
    gather.traces[0].time = Some(0.4);
    let samples = decoded(&gather);
    assert!(samples[0].0 < -PERIOD && samples.last().unwrap().0 > 0.4 + 3.0 * PERIOD);
}

#[test]
fn a_constant_trace_is_dead() {
    assert!(decoded(&gather(|_| 0.3)).iter().all(|&(_, value)| value == 0.0));
}

#[test]
fn senseless_numbers_still_give_a_view() {
    for bad in [f64::NAN, f64::INFINITY, 0.0, -1.0, 1e300, 1e-300] {
        let spoilers: [fn(&mut GatherView, f64); 6] = [
            |gather, bad| gather.window = [bad, bad],
            |gather, bad| gather.period = bad,
            |gather, bad| gather.traces[0].interval = bad,
            |gather, bad| gather.traces[0].start_time = bad,
            |gather, bad| gather.traces[0].samples[4000] = bad as f32,
            |gather, _| gather.traces[0].samples.clear(),
        ];
        for spoil in spoilers {
            let mut gather = gather(|time| arrival(time, 0.03));
            spoil(&mut gather, bad);
            let stored = stored(&page("line", &gather));
            assert!(stored["window"][0].as_f64().unwrap() < stored["window"][1].as_f64().unwrap(), "{stored}");
            assert!(stored["period"].as_f64().unwrap() > 0.0 && stored["traces"][0]["peak"].is_number(), "{stored}");
        }
    }
}

#[test]
fn names_stay_text() {
    let name = "</script><!--<b>\"{{ 1 }}";
    let mut gather = GatherView { notes: vec![name.into()], ..gather(|_| 0.0) };
    gather.traces[0].file = name.into();
    let page = page(name, &gather);
    assert!(!page.contains("<!--<b>"));
    assert_eq!(stored(&page)["traces"][0]["file"], name);
}
