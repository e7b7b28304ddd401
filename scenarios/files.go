package scenarios

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios/internal/arrayfile"
	"github.com/diffnet/diffnet/scenarios/internal/table"
	"github.com/diffnet/diffnet/scenarios/internal/workbook"
)

// File is a file that a scenario names, as it was read.
type File struct {
	// Name is where Source expects its copy, with forward slashes.
	Name string
	Data []byte
	// named is how the scenario spells it, and path where it was found.
	named, path string
	checksum    uint32
	// firstUse is, in a shard, the position of the first of its experiments that reads the file, counted back from
	// the end of the sweep. It is 0 if only another shard's does.
	firstUse int
}

// Files returns the files that the plan was made from, other than programs.
func (p *Plan) Files() []File {
	return slices.DeleteFunc(slices.Clone(p.document.files), func(f File) bool { return f.Data == nil })
}

// content is what a file holds: text, or the variables of a .mat, .npy or .npz file.
type content struct {
	path, text string
	variables  []arrayfile.Variable
	// firstNumber is the number that the file's tool gives the first row of an array.
	firstNumber int
	// used names the variables that were read.
	used, notes []string
}

// describe puts the variables that were read before what they were read as.
func (c *content) describe(reading string) string {
	if c.used == nil {
		return reading
	}
	return strings.Join(c.used, " and ") + " as " + reading
}

// open returns the content of the file that a mapping names. After an error, the result must not be used.
func (v value) open() *content { return v.openUnder("file") }

// openUnder is open for the file under any key.
func (v value) openUnder(key string) *content {
	file := v.get(key).loadFile()
	c := &content{path: file.path}
	if v.err != nil {
		return c
	}
	data, err := input.Unzip(file.path, file.Data, maxFileBytes)
	v.report(err)
	isWorkbook := workbook.Holds(data)
	switch {
	case err != nil:
	case arrayfile.Holds(data):
		v.refuseFor("applies only to a text file", "skip", "header", "decimal")
		c.variables, err = arrayfile.Open(file.path, data, arrayLimits)
		c.firstNumber = arrayfile.FirstNumber(data)
	case isWorkbook:
		err = c.takeSheet(v.get("sheet"), data)
	default:
		c.text, err = input.Text(file.path, data, maxFileBytes)
		c.dropPreamble(v)
		if input.Guessed(data) {
			c.notes = append(c.notes, "not Unicode, so read as Windows-1252; if names look wrong, save it as UTF-8")
		}
	}
	v.report(err)
	if c.variables == nil {
		v.refuseFor("applies only to a .mat or .npz file", "variable")
	}
	if !isWorkbook {
		v.refuseFor("applies only to an .xlsx file", "sheet")
	}
	return c
}

// takeSheet makes the content the sheet that a key names, or else the first that has any cell.
func (c *content) takeSheet(key value, data []byte) error {
	var name string
	if key.given() {
		name = key.text()
	}
	sheet, err := workbook.Read(c.path, data, name, maxFileBytes)
	if err != nil {
		return err
	}
	c.text = sheet.Text
	c.used = []string{"the sheet " + input.Shorten(sheet.Name)}
	if sheet.Others != nil && !key.given() {
		c.notes = append(c.notes, fmt.Sprintf("took the sheet %s, and not %s; the key sheet chooses", input.Shorten(sheet.Name), input.List(sheet.Others, 6)))
	}
	return nil
}

// dropPreamble blanks a line of JSON above a table, as in a k7 trace. The other lines keep their numbers.
func (c *content) dropPreamble(v value) {
	first, rest, _ := strings.Cut(c.text, "\n")
	below := strings.TrimSpace(rest)
	if strings.HasPrefix(first, "{") && below != "" && !strings.ContainsAny(below[:1], "{[") && json.Valid([]byte(first)) && !v.inFirstEdition() {
		c.text = c.text[len(first):]
	}
}

func (v value) refuseFor(why string, keys ...string) {
	for _, key := range keys {
		if entry := v.get(key); entry.given() {
			entry.fail("%s", why)
		}
	}
}

// loadFile returns the file that v names, and reads it only the first time.
func (v value) loadFile() File {
	d, named := v.document, v.text()
	if v.err != nil {
		return File{}
	}
	i := slices.IndexFunc(d.files, func(f File) bool { return f.named == named })
	if i >= 0 && d.files[i].Data != nil {
		return d.files[i]
	}
	if i >= 0 { // The entry has no data: it is a program's argument, or a stored copy that has changed.
		d.files = slices.Delete(d.files, i, i+1)
	}
	file := File{named: named, path: v.locate(named)}
	var err error
	if file.Data, err = input.ReadFile(file.path, maxFileBytes); err != nil {
		v.fail("%v", err)
		return file
	}
	file.checksum = crc32.ChecksumIEEE(file.Data)
	return d.addCopy(file)
}

// addCopy lists a file under a name that no other has, and returns it with that.
func (d *document) addCopy(file File) File {
	file.Name = "inputs/" + filepath.Base(file.path)
	if slices.ContainsFunc(d.files, func(f File) bool { return strings.EqualFold(f.Name, file.Name) }) {
		file.Name = fmt.Sprintf("inputs/%d/%s", len(d.files), filepath.Base(file.path))
	}
	d.files = append(d.files, file)
	return file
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
		named = stored.text()
	}
	if filepath.IsAbs(named) {
		return named
	}
	// A scenario written on Windows may use backslashes.
	return filepath.Join(d.folder, filepath.FromSlash(strings.ReplaceAll(named, `\`, "/")))
}

// readWhere returns the conditions on a table's rows, or nil.
func readWhere(v value) (conditions []table.Condition) {
	for column, wanted := range v.get("where").entries {
		c := table.Condition{Column: column.columnChoice()}
		for _, one := range wanted.oneOrMore() {
			c.Values = append(c.Values, one.text())
		}
		if c.Values == nil {
			wanted.expect()
		}
		conditions = append(conditions, c)
	}
	return conditions
}

func readTableOptions(v value) table.Options {
	options := table.Options{Skip: v.get("skip").integer(), FirstEdition: v.inFirstEdition()}
	if header := v.get("header"); header.given() {
		options.Header = new(header.flag())
	}
	if decimal := v.get("decimal"); decimal.given() {
		options.Decimal = map[string]byte{"point": '.', "comma": ','}[decimal.choice()]
	}
	return options
}
