package input

import (
	"bytes"
	"unicode/utf8"
)

// foreignFormat is a binary format that is not read. Its mark stands at offset in every such file.
type foreignFormat struct {
	offset       int
	mark         string
	name, advice string
}

const (
	fromPandas = "read it with pandas and write it with to_csv"
	fromR      = "load it in R and write it with write.csv"
	unpack     = "unpack it first; only gzip is read as it is"
)

var foreignFormats = []foreignFormat{
	{0, "PK\x03\x04", "a zip archive, or a workbook other than .xlsx", "unpack it, or save the sheet as CSV"},
	{0, "\xd0\xcf\x11\xe0", "an Excel 97 workbook", "save the sheet as CSV"},
	{0, "\x89HDF", "an HDF5 file", "write the array with numpy.save, or in MATLAB with save -v7"},
	{0, "CDF\x01", "a NetCDF file", "write the array with numpy.save"},
	{0, "PAR1", "a Parquet file", fromPandas},
	{0, "ARROW1", "a Feather or Arrow file", fromPandas},
	{0, "FEA1", "a Feather file", fromPandas},
	{0, "<stata_dta>", "a Stata file", fromPandas},
	{0, "$FL2", "an SPSS file", fromPandas},
	{0, "SQLite format 3", "an SQLite database", "export the table as CSV"},
	{0, "\x80\x02", "a Python pickle", fromPickle},
	{0, "\x80\x03", "a Python pickle", fromPickle},
	{0, "\x80\x04", "a Python pickle", fromPickle},
	{0, "\x80\x05", "a Python pickle", fromPickle},
	{0, "RDX", "an RData file", fromR},
	{0, "X\n\x00\x00\x00", "an RDS file", fromR},
	{0, "Octave-1-", "a file in Octave's binary format", "save it with save -v7"},
	{0, "BZh", "compressed with bzip2", unpack},
	{0, "\xfd7zXZ", "compressed with xz", unpack},
	{0, "\x28\xb5\x2f\xfd", "compressed with Zstandard", unpack},
	{0, "7z\xbc\xaf", "a 7-Zip archive", unpack},
	{257, "ustar", "a tar archive", unpack},
}

const fromPickle = "load it in Python and write it with to_csv, numpy.save or networkx.write_graphml"

// refuseForeign names the binary format of data, if it has one that is known.
func refuseForeign(place Place, data []byte) error {
	for _, format := range foreignFormats {
		if !bytes.HasPrefix(data[min(format.offset, len(data)):], []byte(format.mark)) {
			continue
		}
		// A text may begin with a heading such as PAR1, so a printable mark counts only in data that looks binary.
		if !utf8.ValidString(format.mark) || bytes.IndexByte(data, 0) >= 0 || bytes.ContainsAny(data, "\x01\x02\x03\x04") {
			return place.Errorf("this is %s, which is not read; %s", format.name, format.advice)
		}
	}
	return nil
}
