package arrayfile

import (
	"fmt"
	"strconv"
	"strings"
)

// This file reaches into MATLAB's cell arrays and arrays of structs. They may hold very many values,
// so an element is parsed only when its name is asked for.

// Find returns the variable of a name, which may index cells and structs, as Nets{2}.Adj and runs(1,3).A do.
// If there is none, it returns those among which the last part of the name was looked for.
func Find(variables []Variable, name string, limits Limits) (found *Variable, among []Variable, err error) {
	for i, v := range variables {
		if v.Name == name {
			return &variables[i], nil, nil
		}
	}
	for _, v := range variables {
		rest, inside := strings.CutPrefix(name, v.Name+v.brackets[:len(v.brackets)/2])
		if v.element == nil || !inside {
			continue
		}
		index, _, _ := strings.Cut(rest, v.brackets[1:])
		position, ok := v.position(index)
		if !ok {
			return nil, nil, fmt.Errorf("%s is %d x %d, so it has no element %s; MATLAB counts from 1", v.Name, v.Rows, v.Columns, index)
		}
		elements, err := v.element(position, v.Name+v.brackets[:1]+index+v.brackets[1:])
		if err != nil {
			return nil, nil, err
		}
		checkVariables(elements, v.source, limits.MaxValues)
		return Find(elements, name, limits)
	}
	return nil, variables, nil
}

// position returns, from 0 and column by column, that of an index such as 2 or 1,3.
func (v Variable) position(index string) (position int64, ok bool) {
	first, second, paired := strings.Cut(index, ",")
	row, _ := strconv.ParseInt(strings.TrimSpace(first), 10, 64)
	column, _ := strconv.ParseInt(strings.TrimSpace(second), 10, 64)
	rows, columns := int64(v.Rows), int64(v.Columns)
	if !paired {
		return row - 1, row >= 1 && row <= rows*columns
	}
	return (column-1)*rows + row - 1, row >= 1 && row <= rows && column >= 1 && column <= columns
}

// container returns a cell array or an array of structs.
func (a matArray) container() Variable {
	v := Variable{Name: a.name, Rows: a.rows, Columns: a.columns, brackets: "{}", element: a.cell}
	what := "a cell array"
	if a.class == structClass {
		v.brackets, v.element = "()", a.structAt
		what = "an array of structs"
	}
	v.Unreadable = fmt.Sprintf("it is %s of %d x %d; name one of its arrays, as in variable: '%s'", what, a.rows, a.columns, v.example())
	if a.dimensions > 2 {
		v.element = nil
		v.Unreadable = fmt.Sprintf("it is %s of %d dimensions; save one of its elements", what, a.dimensions)
	}
	return v
}

// example returns the name of the first array in a container.
func (v Variable) example() string {
	name := v.Name + v.brackets[:1] + "1" + v.brackets[1:]
	if v.brackets == "()" {
		return name + ".FIELD"
	}
	return name
}

func (a matArray) cell(position int64, name string) ([]Variable, error) {
	parts, f := *a.parts, matFile{order: a.parts.order}
	if err := parts.skip(position); err != nil {
		return nil, err
	}
	content, err := f.nextField(&parts)
	if err != nil {
		return nil, err
	}
	content.name = name
	err = f.add(content)
	return f.variables, err
}

func (a matArray) structAt(position int64, name string) ([]Variable, error) {
	f := matFile{order: a.parts.order}
	a.parts = new(*a.parts)
	a.name = name
	err := f.addFields(a, position)
	return f.variables, err
}

// skip passes over some elements.
func (e *elements) skip(count int64) error {
	for range count {
		if _, _, err := e.next(); err != nil {
			return err
		}
	}
	return nil
}
