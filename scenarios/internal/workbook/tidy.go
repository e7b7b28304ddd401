package workbook

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/thedatashed/xlsxreader"
)

// This file rewrites what the format allows and the library misreads: a text that has several styles or
// a phonetic guide, and a row or a cell that leaves its place to be counted.

func needsTidying(element xml.StartElement, parents []string) bool {
	switch element.Name.Local {
	case "rPh":
		return true
	case "r":
		return slices.Contains(parents, "is")
	case "row", "c":
		return slices.Contains(parents, "sheetData") && attribute(element, "r") == ""
	}
	return false
}

// tidied returns a copy of a checked archive, in which some parts are rewritten.
func tidied(archive *zip.Reader, untidy []*zip.File) (*zip.Reader, error) {
	var data bytes.Buffer
	copied := zip.NewWriter(&data)
	for _, part := range archive.File {
		add := copied.Copy
		if slices.Contains(untidy, part) {
			add = func(part *zip.File) error { return addTidied(copied, part) }
		}
		if err := add(part); err != nil {
			return nil, err
		}
	}
	if err := copied.Close(); err != nil {
		return nil, err
	}
	return zip.NewReader(bytes.NewReader(data.Bytes()), int64(data.Len()))
}

func addTidied(archive *zip.Writer, part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }()
	source, err := io.ReadAll(content)
	if err != nil {
		return err
	}
	out, err := archive.Create(part.Name)
	if err != nil {
		return err
	}
	var place cursor
	for decoder := xml.NewDecoder(bytes.NewReader(source)); ; {
		start := decoder.InputOffset()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		written := source[start:decoder.InputOffset()]
		if element, opens := token.(xml.StartElement); opens && (element.Name.Local == "si" || element.Name.Local == "is") {
			written, err = plainText(decoder, element)
		} else if opens {
			written = place.spellOut(element, written)
		}
		if place.column > maxColumns {
			return errOutside
		}
		if err == nil {
			_, err = out.Write(written)
		}
		if err != nil {
			return err
		}
	}
}

// plainText reads a text to its end, and returns it as one run.
func plainText(decoder *xml.Decoder, element xml.StartElement) ([]byte, error) {
	var text struct {
		Whole string   `xml:"t"`
		Runs  []string `xml:"r>t"`
	}
	if err := decoder.DecodeElement(&text, &element); err != nil {
		return nil, err
	}
	var escaped bytes.Buffer
	err := xml.EscapeText(&escaped, []byte(text.Whole+strings.Join(text.Runs, "")))
	return fmt.Appendf(nil, "<%[1]s><t>%[2]s</t></%[1]s>", element.Name.Local, escaped.Bytes()), err
}

// cursor is the last row and column, from 1.
type cursor struct{ row, column int }

// spellOut moves on to a row or a cell, and returns its tag with its place.
func (c *cursor) spellOut(element xml.StartElement, tag []byte) []byte {
	given, counted := attribute(element, "r"), ""
	switch element.Name.Local {
	case "row":
		c.row++
		c.column = 0
		if row, err := strconv.Atoi(given); err == nil {
			c.row = row
		}
		counted = strconv.Itoa(c.row)
	case "c":
		c.column++
		if given != "" {
			c.column = 1 + xlsxreader.Cell{Column: strings.TrimRight(given, "0123456789")}.ColumnIndex()
		}
		counted = columnLetters(c.column) + strconv.Itoa(c.row)
	}
	if given != "" || counted == "" {
		return tag
	}
	nameEnd := bytes.IndexAny(tag, " \t\r\n/>")
	return fmt.Appendf(nil, "%s r=%q%s", tag[:nameEnd], counted, tag[nameEnd:])
}

// columnLetters gives A for 1, and AA for 27.
func columnLetters(column int) (letters string) {
	for ; column > 0; column = (column - 1) / 26 {
		letters = string(rune('A'+(column-1)%26)) + letters
	}
	return letters
}
