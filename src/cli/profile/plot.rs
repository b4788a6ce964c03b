//! The picture of a profile.

use std::io;

use plotters::backend::SVGBackend;
use plotters::chart::ChartBuilder;
use plotters::coord::Shift;
use plotters::drawing::{DrawingArea, DrawingAreaErrorKind, IntoDrawingArea};
use plotters::series::AreaSeries;
use plotters::style::{Color, RGBColor, TRANSPARENT, WHITE};
use trs_host::observe::{SweepRange, Timeline};
use trs_lang::printable;

use super::throughput::Throughput;
use crate::cli::figures::scaled;

const PANEL_PIXELS: (u32, u32) = (720, 220);
const TITLE_PIXELS: u32 = 30;
const FONT: &str = "sans-serif";
const GRID: RGBColor = RGBColor(225, 225, 225);

type Drawn<T> = Result<T, DrawingAreaErrorKind<io::Error>>;

struct Panel {
    title: String,
    x_label: &'static str,
    colour: RGBColor,
    points: Vec<(f64, f64)>,
}

pub fn draw(title: &str, timeline: &Timeline, throughput: Option<&Throughput>) -> Drawn<String> {
    let by_sweep = |height: fn(&SweepRange) -> f64| {
        let corners = |span: SweepRange| {
            [span.sweeps.start, span.sweeps.end].map(|x| (x as f64, height(&span)))
        };
        timeline.spans().flat_map(corners).collect()
    };
    let mut panels = vec![
        Panel {
            title: "Width: rewrites that can be done at once".into(),
            x_label: "sweep",
            colour: RGBColor(0, 114, 178),
            points: by_sweep(SweepRange::width),
        },
        Panel {
            title: "Live nodes".into(),
            x_label: "sweep",
            colour: RGBColor(213, 94, 0),
            points: by_sweep(|span| span.live_nodes as f64),
        },
    ];
    panels.extend(throughput.map(|throughput| Panel {
        title: format!("Rewrites per second on {}", throughput.device),
        x_label: "seconds",
        colour: RGBColor(0, 158, 115),
        points: throughput.points.clone(),
    }));
    let mut svg = String::new();
    let height = TITLE_PIXELS + PANEL_PIXELS.1 * panels.len() as u32;
    let page = SVGBackend::with_string(&mut svg, (PANEL_PIXELS.0, height)).into_drawing_area();
    page.fill(&WHITE)?;
    let body = page
        .margin(8, 0, 0, 0)
        .titled(&xml_safe(title), (FONT, 20))?;
    let areas = body.split_evenly((panels.len(), 1));
    for (panel, area) in panels.iter().zip(&areas) {
        panel.draw(area)?;
    }
    page.present()?;
    drop((areas, body, page));
    Ok(svg)
}

/// The backend escapes markup, but not the characters that XML forbids.
fn xml_safe(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

impl Panel {
    fn draw(&self, area: &DrawingArea<SVGBackend<'_>, Shift>) -> Drawn<()> {
        let right = self.points.last().map_or(1.0, |&(x, _)| x);
        let top = self.points.iter().fold(1.0, |top, &(_, y)| y.max(top));
        let mut chart = ChartBuilder::on(area)
            .caption(xml_safe(&self.title), (FONT, 17))
            .margin(8)
            .margin_right(24)
            .x_label_area_size(36)
            .y_label_area_size(52)
            .build_cartesian_2d(0.0..right, 0.0..top * 1.05)?;
        chart
            .configure_mesh()
            .disable_x_mesh()
            .max_light_lines(0)
            .light_line_style(TRANSPARENT)
            .bold_line_style(GRID)
            .y_labels(5)
            .label_style((FONT, 14))
            .x_label_formatter(&|&x| scaled(x))
            .y_label_formatter(&|&y| scaled(y))
            .x_desc(self.x_label)
            .draw()?;
        let curve = AreaSeries::new(self.points.iter().copied(), 0.0, self.colour.mix(0.3));
        chart.draw_series(curve.border_style(self.colour))?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use trs_host::observe::{Observer, Rulebook};
    use trs_host::{Limits, Watch};

    use super::{Throughput, draw};

    #[test]
    fn a_device_gets_a_third_panel() {
        let system = trs_lang::load_bytes("a", b"sort T = struct A; input A;").unwrap();
        let watch = Watch::new(Limits::default());
        let rulebook = Rulebook::new(&system);
        let observer = Observer::new(&rulebook, system.inputs[0].root(), &watch);
        let throughput = Throughput {
            device: "<a card>".into(),
            points: vec![(0.0, 2e9), (0.5, 2e9)],
        };
        let svg = draw("a", observer.timeline(), Some(&throughput)).unwrap();
        assert!(svg.contains("Rewrites per second on &lt;a card&gt;") && svg.contains("2 G"));
        assert!(
            !draw("a", observer.timeline(), None)
                .unwrap()
                .contains("second")
        );
    }
}
