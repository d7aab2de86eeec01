use std::io::Write;

use dryrig_input::{Sheet, read_sheet, read_sheets};
use rstest::rstest;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::{MS, read, save};

fn texts(sheet: &Sheet) -> Vec<Vec<&str>> {
    sheet.rows.iter().map(|row| row.iter().map(|cell| cell.text.as_str()).collect()).collect()
}

#[rstest]
#[case("Book\n\nn;steps\n1;\"a, b\r\nc\"\n2;d, e\n", &["Book|", "n|steps", "1|a, b\nc", "2|d, e"])]
#[case("sep=,\nn,steps\n1,\"say \"\"a;b\"\"\"\n", &["n|steps", "1|say \"a;b\""])]
#[case("at(ms) delay [ms]\n1 2,5 \n2 3,5\n", &["at(ms)|delay [ms]", "1|2,5", "2|3,5"])]
#[case("delay (ms)\n1,5\n2,5\n", &["delay (ms)", "1,5", "2,5"])]
#[case("delay\n1 ms\n2 ms\n3 ms\n", &["delay", "1 ms", "2 ms", "3 ms"])]
fn the_delimiter_is_found(#[case] text: &str, #[case] rows: &[&str]) {
    let (_folder, path) = save(text);
    let sheet = read_sheet(path).unwrap();
    assert_eq!(texts(&sheet).iter().map(|row| row.join("|")).collect::<Vec<_>>(), rows);
}

#[test]
fn a_cell_knows_its_line_and_column() {
    let (_folder, path) = save("a,b,c\n\né,\"x\nyé\",zz\n");
    let place = read_sheet(path).unwrap().rows[1][2].place.clone();
    assert_eq!((place.line, place.column, place.length, &*place.text), (4, 5, 2, "yé\",zz"));
}

#[test]
fn merged_cells_repeat_and_places_name_the_sheet() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().set_name("Cahier").unwrap();
    sheet.merge_range(2, 0, 3, 0, "7", &Format::new()).unwrap();
    sheet.write(2, 1, "a\r\nb").unwrap().write(3, 1, 0.1 + 0.2).unwrap();
    book.add_worksheet().set_hidden(true).write(0, 0, "lists").unwrap();
    book.add_worksheet();
    let (_folder, path) = save(book.save_to_buffer().unwrap());
    let sheet = read_sheet(path).unwrap();
    assert_eq!(texts(&sheet), [["7", "a\nb"], ["7", "0.3"]]);
    let cells = sheet.rows[1].iter().map(|cell| (cell.merged, cell.place.cell.as_deref().unwrap()));
    assert!(cells.eq([(true, "Cahier!A3"), (false, "Cahier!B4")]));

    book.add_worksheet().write(0, 0, "more").unwrap();
    let (_folder, path) = save(book.save_to_buffer().unwrap());
    assert!(read_sheet(&path).unwrap_err().cause.contains("both"));
    assert_eq!(read_sheets(path).unwrap().len(), 2);
}

#[test]
fn a_log_is_read_from_the_sheet_that_has_its_columns() {
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, "Cover").unwrap();
    let sheet = book.add_worksheet().set_name("Log").unwrap();
    sheet.write(0, 0, "Site log").unwrap().write_row(2, 0, ["Time", "Open", "x"]).unwrap();
    let format = Format::new().set_num_format("yyyy-mm-dd hh:mm:ss.000");
    for (row, stamp) in [(3, "2024-02-29 23:59:59.990"), (4, "2024-03-01 00:00:00")] {
        let stamp = ExcelDateTime::parse_from_str(stamp).unwrap();
        sheet.write_with_format(row, 0, &stamp, &format).unwrap();
        sheet.write(row, 1, row == 4).unwrap().write(row, 2, 1.234).unwrap();
    }
    let bytes = book.save_to_buffer().unwrap();
    let rows = read(&bytes, "open:bool x:real").unwrap();
    assert_eq!(rows, [(0, vec![0.0, 1.234]), (10 * MS, vec![1.0, 1.234])]);
    assert_eq!(read(&bytes, "x:int").unwrap_err().place.cell.unwrap(), "Log!C4");
    assert!(read(&bytes[..bytes.len() / 2], "x:real").unwrap_err().cause.contains("workbook"));
}

#[test]
fn a_far_flung_sheet_is_refused_before_it_is_filled() {
    let mut book = Workbook::new();
    book.add_worksheet().write_column(0, 16_383, [1; 100]).unwrap();
    let (_folder, path) = save(book.save_to_buffer().unwrap());
    assert!(read_sheet(path).unwrap_err().cause.contains("more than 1000000 cells"));
}

#[test]
fn an_archive_that_unpacks_too_far_is_refused() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("xl/workbook.xml", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(b"small").unwrap();
    let mut bytes = archive.finish().unwrap().into_inner();
    let entry = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&(1u32 << 30).to_le_bytes());
    let (_folder, path) = save(bytes);
    assert!(read_sheet(path).unwrap_err().cause.contains("256 MiB"));
}
