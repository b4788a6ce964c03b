//! The results as Markdown.

use crate::contestant::Contestant;

pub struct Row {
    pub name: String,
    /// For each contestant.
    pub seconds: Vec<f64>,
}

pub struct Table {
    /// `trs` comes first.
    pub contestants: Vec<Contestant>,
    pub rows: Vec<Row>,
}

impl Table {
    pub fn markdown(&self) -> String {
        let lines: String = self.rows.iter().map(|row| self.line(row)).collect();
        self.header() + &lines + &self.footer()
    }

    pub fn header(&self) -> String {
        let times = self.contestants.iter().map(|contestant| contestant.name());
        let ratios = self.contestants[1..]
            .iter()
            .map(|contestant| match contestant {
                Contestant::Trs { threads } => format!("gain from {threads} threads"),
                Contestant::Peer(_) => format!("speed-up over {}", contestant.name()),
            });
        let titles: Vec<String> = times.chain(ratios).collect();
        let rule = cells("---", titles.iter().map(|_| "---:".into()));
        cells("seconds", titles) + &rule
    }

    pub fn line(&self, row: &Row) -> String {
        let times = row.seconds.iter().map(|seconds| format!("{seconds:.3}"));
        let ratios =
            (1..self.contestants.len()).map(|column| times_as_fast(self.ratio(row, column)));
        cells(&row.name.replace('|', "\\|"), times.chain(ratios))
    }

    pub fn footer(&self) -> String {
        let means = (1..self.contestants.len()).map(|column| {
            let logarithms = self.rows.iter().map(|row| self.ratio(row, column).ln());
            times_as_fast((logarithms.sum::<f64>() / self.rows.len() as f64).exp())
        });
        cells(
            "geometric mean",
            self.contestants.iter().map(|_| String::new()).chain(means),
        )
    }

    fn ratio(&self, row: &Row, column: usize) -> f64 {
        match self.contestants[column] {
            Contestant::Trs { .. } => row.seconds[0] / row.seconds[column],
            Contestant::Peer(_) => row.seconds[column] / row.seconds[0],
        }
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
