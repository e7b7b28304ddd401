package workbook

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

// The library trusts a file. It takes a sheet that is cut short for a whole one, and believes
// counts and positions. This file refuses such a workbook before the library sees it.

// check returns the parts that need tidying.
func check(archive *zip.Reader, maxBytes int) (untidy []*zip.File, err error) {
	room := uint64(maxBytes)
	for _, part := range archive.File {
		if !strings.HasPrefix(part.Name, "xl/") || !strings.HasSuffix(part.Name, ".xml") && !strings.HasSuffix(part.Name, ".rels") {
			continue
		}
		if part.UncompressedSize64 > room {
			return nil, errTooLarge
		}
		room -= part.UncompressedSize64
		tidy, err := checkPart(part, maxBytes)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", input.Shorten(part.Name), err)
		}
		if !tidy {
			untidy = append(untidy, part)
		}
	}
	return untidy, nil
}

var cellReference = input.Pattern(`^([A-X]?[A-Z]{1,2}\d+)?$`)

func checkPart(part *zip.File, maxBytes int) (tidy bool, err error) {
	content, err := part.Open()
	if err != nil {
		return false, err
	}
	defer func() { _ = content.Close() }()
	decoder := xml.NewDecoder(content)
	// parents holds the elements that are open, and shared says that the last cell points to a shared text.
	var parents []string
	var shared bool
	tidy = true
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return tidy, nil
		} else if err != nil {
			return false, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := checkElement(token, parents, maxBytes); err != nil {
				return false, err
			}
			tidy = tidy && !needsTidying(token, parents)
			if token.Name.Local == "c" {
				shared = attribute(token, "t") == "s"
			}
			parents = append(parents, token.Name.Local)
		case xml.EndElement:
			parents = parents[:len(parents)-1]
		case xml.CharData:
			if shared && slices.Contains(parents, "v") && slices.Contains(token, '-') {
				return false, errors.New("a cell points to no text")
			}
		}
	}
}

func checkElement(element xml.StartElement, parents []string, maxBytes int) error {
	const maxNesting, leastBytesPerText = 64, 16
	switch name := element.Name.Local; {
	case len(parents) > maxNesting:
		return errors.New("it is nested too deeply")
	case name == "c" && slices.Contains(parents, "row") && !cellReference().MatchString(attribute(element, "r")):
		return errOutside
	case len(parents) == 0:
		if count, _ := strconv.Atoi(attribute(element, "count")); count < 0 || count > maxBytes/leastBytesPerText {
			return errTooLarge
		}
	}
	return nil
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range slices.Backward(element.Attr) {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
