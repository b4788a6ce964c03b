//! The results as a chart: a line for each system, with a dot for each contestant.

use std::path::Path;

use plotters::prelude::{
    BLACK, ChartBuilder, Circle, Color, IntoDrawingArea, IntoFont, IntoLogRange, PathElement,
    RGBColor, SVGBackend, Text, TextStyle, WHITE,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::contestant::{Contestant, Peer};
use crate::measure::Fallible;
use crate::table::Table;

const WIDTH: u32 = 820;
const ROW_HEIGHT: u32 = 26;
const LEGEND_HEIGHT: u32 = 36;
const AXIS_HEIGHT: u32 = 48;
const NAMES_WIDTH: u32 = 180;
const LEGEND_PITCH: usize = 150;
const DOT: u32 = 6;

pub fn draw(table: &Table, path: &Path) -> Fallible<()> {
    let height = u32::try_from(table.rows.len())? * ROW_HEIGHT + LEGEND_HEIGHT + AXIS_HEIGHT;
    let page = SVGBackend::new(path, (WIDTH, height)).into_drawing_area();
    page.fill(&WHITE)?;
    let font = ("sans-serif", 16).into_font();
    let label = |side| TextStyle::from(font.clone()).pos(Pos::new(side, VPos::Center));

    let times = || {
        table
            .rows
            .iter()
            .flat_map(|row| row.seconds.iter().copied())
    };
    let left = times().fold(f64::INFINITY, f64::min) / 1.5;
    let right = times().fold(0.0, f64::max) * 1.5;
    let mut chart = ChartBuilder::on(&page)
        .margin_top(LEGEND_HEIGHT)
        .margin_left(NAMES_WIDTH)
        .margin_right(24)
        .x_label_area_size(AXIS_HEIGHT)
        .build_cartesian_2d((left..right).log_scale(), table.rows.len() as f64..0.0)?;
    chart
        .configure_mesh()
        .disable_y_mesh()
        .light_line_style(WHITE)
        .x_labels(6)
        .x_label_formatter(&|seconds| format!("{}", *seconds as f32))
        .x_desc("seconds, on a logarithmic scale (left is faster)")
        .label_style(font.clone())
        .draw()?;

    for (index, row) in table.rows.iter().enumerate() {
        let level = index as f64 + 0.5;
        let (x, y) = chart.backend_coord(&(left, level));
        page.draw(&Text::new(
            row.name.as_str(),
            (x - 10, y),
            label(HPos::Right),
        ))?;
        chart.draw_series([PathElement::new(
            [(left, level), (right, level)],
            BLACK.mix(0.12),
        )])?;
        let dots = row.seconds.iter().enumerate().rev();
        chart.draw_series(dots.map(|(column, &seconds)| {
            Circle::new((seconds, level), DOT, colour(table, column).filled())
        }))?;
    }
    for (column, contestant) in table.contestants.iter().enumerate() {
        let x = i32::try_from(NAMES_WIDTH + DOT)? + i32::try_from(column * LEGEND_PITCH)?;
        let y = i32::try_from(LEGEND_HEIGHT / 2)?;
        page.draw(&Circle::new((x, y), DOT, colour(table, column).filled()))?;
        page.draw(&Text::new(
            contestant.name(),
            (x + 12, y),
            label(HPos::Left),
        ))?;
    }
    Ok(page.present()?)
}

/// Colours that stay apart for readers who are colour-blind.
fn colour(table: &Table, column: usize) -> RGBColor {
    match table.contestants[column] {
        Contestant::Trs { .. } if column == 0 => RGBColor(0, 114, 178),
        Contestant::Trs { .. } => RGBColor(86, 180, 233),
        Contestant::Peer(Peer::Ghc) => RGBColor(230, 159, 0),
        Contestant::Peer(Peer::Maude) => RGBColor(90, 90, 90),
    }
}
