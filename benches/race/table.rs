//! The results as Markdown.

use crate::contestant::Contestant;
use crate::measure::Spread;

pub struct Row {
    pub name: String,
    /// For each contestant that can run the system.
    pub seconds: Vec<Option<Spread>>,
}

/// `trs` comes first.
pub struct Table<'a>(pub &'a [Contestant]);

impl Table<'_> {
    pub fn header(&self) -> String {
        let times = self.0.iter().map(|contestant| contestant.name());
        let titles: Vec<_> = times.chain(["speed-up".into()]).collect();
        let rule = cells("---", titles.iter().map(|_| "---:".into()));
        cells("milliseconds", titles) + &rule
    }

    pub fn line(&self, row: &Row) -> String {
        let time =
            |Spread {
                 least,
                 median,
                 most,
             }| { format!("{:.0} ± {:.0}", 1e3 * median, 1e3 * (most - least) / 2.0) };
        let times = row.seconds.iter().map(|it| it.map_or("".into(), time));
        let speed_up = self.speed_up(row).map_or("".into(), times_as_fast);
        cells(&row.name.replace('|', "\\|"), times.chain([speed_up]))
    }

    pub fn footer(&self, rows: &[Row]) -> String {
        let speed_ups: Vec<_> = rows.iter().filter_map(|row| self.speed_up(row)).collect();
        let Some(Spread { least, .. }) = Spread::of(speed_ups.iter().copied()) else {
            return String::new();
        };
        let logarithms = speed_ups.iter().map(|ratio| ratio.ln());
        let mean = (logarithms.sum::<f64>() / speed_ups.len() as f64).exp();
        let [mean, least] = [mean, least].map(times_as_fast);
        format!("\nThe speed-up is {mean} in the geometric mean, and {least} at the least.\n")
    }

    /// Of the first contestant, over the fastest peer.
    fn speed_up(&self, row: &Row) -> Option<f64> {
        let times = self.0.iter().zip(&row.seconds);
        let peers = times.filter(|(contestant, _)| matches!(contestant, Contestant::Peer(_)));
        let medians = peers.filter_map(|(_, seconds)| Some(seconds.as_ref()?.median));
        Some(Spread::of(medians)?.least / row.seconds[0]?.median)
    }
}

fn times_as_fast(ratio: f64) -> String {
    let decimals = if ratio < 10.0 { 2 } else { 0 };
    format!("{ratio:.decimals$}×")
}

fn cells(first: &str, rest: impl IntoIterator<Item = String>) -> String {
    rest.into_iter().fold(format!("| {first} |"), |line, cell| {
        format!("{line} {cell} |")
    }) + "\n"
}
