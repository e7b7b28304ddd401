package scenarios

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/table"
)

// File is a file that a scenario names, as it was read.
type File struct {
	// Name is where Source expects its copy, with forward slashes.
	Name string
	Data []byte
	// named is how the scenario spells it, and path where it was found.
	named, path string
}

// Files returns the files that the plan was made from, other than programs.
func (p *Plan) Files() []File {
	return slices.DeleteFunc(slices.Clone(p.document.files), func(f File) bool { return f.Data == nil })
}

// contents returns the path and text of the file that v names.
func (v value) contents() (path, text string) {
	d, named := v.document, v.text("a file's path")
	if v.err != nil {
		return "", ""
	}
	i := slices.IndexFunc(d.files, func(f File) bool { return f.named == named })
	if i >= 0 && d.files[i].Data == nil { // so far only a program's argument
		d.files, i = slices.Delete(d.files, i, i+1), -1
	}
	if i < 0 {
		file := File{named: named, path: v.locate(named)}
		var err error
		if file.Data, err = input.ReadFile(file.path, maxFileBytes); err != nil {
			v.fail("%v", err)
			return "", ""
		}
		file.Name = "inputs/" + filepath.Base(file.path)
		if slices.ContainsFunc(d.files, func(f File) bool { return strings.EqualFold(f.Name, file.Name) }) {
			file.Name = fmt.Sprintf("inputs/%d/%s", len(d.files), filepath.Base(file.path))
		}
		if input.Guessed(file.Data) {
			v.noteOn(file.path, []string{"not Unicode, so read as Windows-1252; if names look wrong, save it as UTF-8"})
		}
		i, d.files = len(d.files), append(d.files, file)
	}
	text, err := input.Text(d.files[i].path, d.files[i].Data, maxFileBytes)
	v.report(err)
	return d.files[i].path, text
}

// locate finds a file relative to the scenario. One that is set on the command
// line is looked for in the current folder first, as its user would expect.
func (v value) locate(named string) string {
	d := v.document
	if _, set := d.origins[v.node]; set {
		if _, err := os.Stat(named); !errors.Is(err, os.ErrNotExist) {
			return named
		}
	}
	if stored := v.top(d.root).get("files").get(named); stored.given() {
		named = stored.text("a file's path")
	}
	if filepath.IsAbs(named) {
		return named
	}
	// A scenario written on Windows may use backslashes.
	return filepath.Join(d.folder, filepath.FromSlash(strings.ReplaceAll(named, `\`, "/")))
}

func readTableOptions(v value) table.Options {
	options := table.Options{Skip: v.get("skip").integer(0, 0, maxFileBytes)}
	if header := v.get("header"); header.given() {
		options.Header = new(header.flag())
	}
	if decimal := v.get("decimal"); decimal.given() {
		options.Decimal = map[string]byte{"point": '.', "comma": ','}[decimal.choice("", "point", "comma")]
	}
	return options
}
