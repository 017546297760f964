//! Energy against time: by unit above, and the bits erased below.

use plotters::prelude::*;

use super::{
    BLUE, Canvas, Drawn, FONT, GREEN, GREY, GRID, ORANGE, PINK, RED, SKY, WINE, file_name, legend,
    page,
};
use crate::quantity::{decimal, si};
use crate::{Header, Prices, Totals, TraceError, TraceReader};

const MOST_BINS: u64 = 600;
const UNIT_COLOURS: [RGBColor; 10] = [
    BLUE,
    ORANGE,
    GREEN,
    PINK,
    SKY,
    RGBColor(240, 228, 66),
    GREY,
    RGBColor(51, 34, 136),
    WINE,
    RGBColor(153, 153, 51),
];

/// These keep their colours from one CPU to the next, so that two plots can be compared.
const USUAL_UNITS: [&str; 8] =
    ["latches", "decode", "forward", "registers", "execute", "erase", "fetch", "unfetch"];

/// Equal stretches of a trace, the last perhaps shorter.
struct Bins {
    first_cycle: u64,
    cycles_each: u64,
    totals: Vec<Totals>,
}

/// Reads the rest of a trace and plots it. A single erasing cycle stays visible at any length.
pub fn timeline_plot(reader: &mut TraceReader) -> Result<String, TraceError> {
    let bins = Bins::read(reader)?;
    let (header, status) = (reader.header(), reader.ending().status);
    let point = &header.operating_point;
    let mut subtitle = format!(
        "{}, {} at {}",
        header.machine.full_name(),
        point.technology.name,
        si(point.frequency_hertz, "Hz")
    );
    if bins.cycles_each > 1 {
        subtitle += &format!("; each step is {} cycles", bins.cycles_each);
    }
    if status.is_partial() {
        subtitle += &format!("; partial ({})", status.name());
    }
    Ok(page(&format!("Energy of {}", file_name(&header.program)), &subtitle, |chart, side| {
        let (above, below) = chart.split_vertically(340);
        bins.draw_units(header, &above, side)?;
        bins.draw_erasures(header, &below)
    }))
}

impl Bins {
    fn read(reader: &mut TraceReader) -> Result<Self, TraceError> {
        let (cycles, per_row) = (reader.cycles(), reader.cycles_per_row());
        let rows_each = (cycles.end - cycles.start).div_ceil(per_row).div_ceil(MOST_BINS).max(1);
        let (first_cycle, cycles_each) = (cycles.start, rows_each * per_row);
        let mut totals =
            vec![Totals::default(); (cycles.end - first_cycle).div_ceil(cycles_each) as usize];
        while let Some(rows) = reader.next_rows()? {
            for (bin, totals) in (0..).zip(&mut totals) {
                let start = first_cycle + bin * cycles_each;
                rows.add_to(totals, rows.starting_in(&(start..start + cycles_each)));
            }
        }
        Ok(Self { first_cycle, cycles_each, totals })
    }

    /// Each bin's first cycle, and the cycle after its last.
    fn edges(&self) -> impl Iterator<Item = (f64, f64)> {
        (0..).zip(&self.totals).map(|(bin, totals)| {
            let start = self.first_cycle + bin * self.cycles_each;
            (start as f64, (start + totals.cycles) as f64)
        })
    }

    fn draw_units(&self, header: &Header, canvas: &Canvas, side: &Canvas) -> Drawn {
        let mut heights = vec![0.0; self.totals.len()];
        let (mut layers, mut entries) = (Vec::new(), Vec::new());
        for (at, unit) in header.units().into_iter().enumerate() {
            let at =
                USUAL_UNITS.iter().position(|&it| it == unit).unwrap_or(USUAL_UNITS.len() + at);
            let colour = UNIT_COLOURS.get(at).copied().unwrap_or_else(|| super::series::colour(at));
            let prices = Prices::of_unit(header, unit);
            for (height, totals) in heights.iter_mut().zip(&self.totals) {
                *height += prices.energy(totals).total_joules / totals.cycles as f64;
            }
            layers.insert(0, (heights.clone(), colour));
            entries.insert(0, (unit.to_owned(), colour));
        }
        self.draw_panel(canvas, "energy per cycle", &|joules| si(joules, "J"), &layers)?;
        legend(side, &entries)
    }

    fn draw_erasures(&self, header: &Header, canvas: &Canvas) -> Drawn {
        let prices = Prices::new(header);
        let bits = self.totals.iter().map(|totals| prices.energy(totals).landauer_bits).collect();
        self.draw_panel(canvas, "bits erased per step", &decimal, &[(bits, RED)])
    }

    /// Draws layers that are given as heights, the tallest first.
    fn draw_panel(
        &self,
        canvas: &Canvas,
        title: &str,
        label: &dyn Fn(f64) -> String,
        layers: &[(Vec<f64>, RGBColor)],
    ) -> Drawn {
        let tallest = layers.iter().flat_map(|layer| &layer.0).copied().fold(0.0, f64::max);
        // The axes need numbers near 1, and joules are far from it.
        let scale = if tallest > 0.0 { 10f64.powf(tallest.log10().floor()) } else { 1.0 };
        let top = (tallest / scale).max(1.0) * 1.05;
        let start = self.first_cycle as f64;
        let end = self.edges().last().map_or(start + 1.0, |(_, end)| end);
        let mut chart = ChartBuilder::on(canvas)
            .margin(8)
            .margin_right(30)
            .x_label_area_size(42)
            .y_label_area_size(84)
            .build_cartesian_2d(start..end, 0.0..top)?;
        chart
            .configure_mesh()
            .x_labels(((end - start) as usize + 1).min(8))
            .y_labels(6)
            .max_light_lines(0)
            .bold_line_style(GRID)
            .x_label_formatter(&|cycle| decimal(*cycle))
            .y_label_formatter(&|height| label(height * scale))
            .x_desc("cycle")
            .y_desc(title)
            .label_style((FONT, 15))
            .draw()?;
        // Whatever is above zero is drawn a few pixels high.
        let least = 3.0 * top / f64::from(chart.plotting_area().dim_in_pixel().1);
        for (heights, colour) in layers {
            let steps = self.edges().zip(heights).flat_map(|((from, to), &height)| {
                let height = if height > 0.0 { (height / scale).max(least) } else { 0.0 };
                [(from, height), (to, height)]
            });
            chart.draw_series(AreaSeries::new(steps, 0.0, colour.filled()))?;
        }
        Ok(())
    }
}
