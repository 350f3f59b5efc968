//! The marks of a class: as a table, as CSV, as JSON, and as a report for each student.

use crate::cli::judging::{Entry, Outcome, one_line, printable};
use serde_json::json;
use std::ffi::OsString;
use std::path::PathBuf;

/// How one submission did in one test.
pub struct Mark<'a> {
    pub entry: &'a Entry,
    /// What a pass is worth.
    pub points: u32,
    /// Code that a compiler made for the occasion has no path.
    pub code: Option<PathBuf>,
    pub outcome: Outcome,
}

pub struct Row<'a> {
    pub name: OsString,
    pub marks: Vec<Mark<'a>>,
}

#[derive(Default)]
struct Score {
    points: u64,
    of: u64,
}

impl Row<'_> {
    /// Returns the score in one group, or else in all.
    fn score(&self, group: Option<&str>) -> Score {
        let mut score = Score::default();
        for mark in self.marks.iter().filter(|mark| group.is_none_or(|group| group == mark.entry.group)) {
            score.of += u64::from(mark.points);
            score.points += if mark.outcome.has_passed() { u64::from(mark.points) } else { 0 };
        }
        score
    }

    pub fn report(&self) -> String {
        let Score { points, of } = self.score(None);
        let mut text = format!("{}: {points} of {of} points\n", one_line(&self.name.to_string_lossy()));
        for Mark { entry, points, outcome, .. } in &self.marks {
            if let Some(report) = &outcome.report {
                text += &format!("\n{}: 0 of {points}\n{}", entry.relative.display(), printable(&report.text));
            }
        }
        text
    }
}

pub struct Marks<'a> {
    rows: Vec<Row<'a>>,
    /// The groups in which some test counts.
    groups: Vec<&'a str>,
}

impl<'a> Marks<'a> {
    /// Each row has a mark for the same tests.
    pub fn new(rows: Vec<Row<'a>>) -> Self {
        let mut groups = Vec::new();
        for Mark { entry, .. } in rows.first().map_or(&[][..], |row| &row.marks) {
            if entry.skipped.is_none() && !groups.contains(&entry.group.as_str()) {
                groups.push(entry.group.as_str());
            }
        }
        Self { rows, groups }
    }

    pub fn rows(&self) -> &[Row<'a>] {
        &self.rows
    }

    /// Returns the heading and the rows, with each name and each score in the form that a function gives it.
    fn cells(&self, name: fn(&str) -> String, score: fn(Score) -> String) -> Vec<Vec<String>> {
        let heading = ["submission"].into_iter().chain(self.groups.iter().copied()).chain(["total"]).map(name);
        let mut lines = vec![heading.collect()];
        for row in &self.rows {
            let scores = self.groups.iter().copied().map(Some).chain([None]).map(|group| score(row.score(group)));
            lines.push([name(&row.name.to_string_lossy())].into_iter().chain(scores).collect());
        }
        lines
    }

    pub fn table(&self) -> String {
        let lines = self.cells(one_line, |Score { points, of }| format!("{points}/{of}"));
        let width = |column: usize| lines.iter().map(|cells| cells[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<_> = (0..lines[0].len()).map(width).collect();
        let mut text = String::new();
        for cells in &lines {
            text += &format!("{:1$}", cells[0], widths[0]);
            for (cell, &width) in cells.iter().zip(&widths).skip(1) {
                text += &format!("  {cell:>width$}");
            }
            text.push('\n');
        }
        text
    }

    pub fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for cells in self.cells(as_text, |score| score.points.to_string()) {
            writer.write_record(cells).expect("each row has the same columns, and goes to memory");
        }
        String::from_utf8_lossy(&writer.into_inner().expect("the rows go to memory")).into_owned()
    }

    pub fn json(&self) -> String {
        let submission = |row: &Row<'_>| {
            let files: Vec<_> =
                row.marks.iter().map(|mark| mark.outcome.json(&mark.entry.path, mark.code.as_deref())).collect();
            let Score { points, of } = row.score(None);
            json!({ "name": row.name.to_string_lossy(), "points": points, "of": of, "files": files })
        };
        format!("{:#}\n", json!({ "submissions": self.rows.iter().map(submission).collect::<Vec<_>>() }))
    }
}

/// Puts an apostrophe before a name that a spreadsheet might take for a formula or a number. Some split
/// a line at each semicolon, so a name with one needs the same care after it.
fn as_text(name: &str) -> String {
    let guard = |part: &str| if part.starts_with(char::is_alphabetic) { part.to_owned() } else { format!("'{part}") };
    one_line(name).split(';').map(guard).collect::<Vec<_>>().join(";")
}
