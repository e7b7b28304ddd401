package record

import "strings"

// Indent gives each key of compact JSON a line of its own, and keeps a list of
// numbers on one line, where encoding/json would break it at every number.
func Indent(compact []byte) []byte {
	text := make([]byte, 0, len(compact)*5/4)
	// broken says of each open bracket whether its entries get lines of their own.
	var broken []bool
	breakLine := func() {
		text = append(text, '\n')
		text = append(text, strings.Repeat(" ", len(broken))...)
	}
	quoted := false
	for i := 0; i < len(compact); i++ {
		switch c := compact[i]; {
		case quoted && c == '\\':
			text = append(text, c, compact[i+1])
			i++
		case quoted || c == '"':
			text = append(text, c)
			quoted = quoted != (c == '"')
		case c == '{' || c == '[':
			breaks := c == '{' && compact[i+1] != '}' || c == '[' && compact[i+1] == '{'
			text = append(text, c)
			broken = append(broken, breaks)
			if breaks {
				breakLine()
			}
		case c == '}' || c == ']':
			breaks := broken[len(broken)-1]
			broken = broken[:len(broken)-1]
			if breaks {
				breakLine()
			}
			text = append(text, c)
		case c == ',' && broken[len(broken)-1]:
			text = append(text, c)
			breakLine()
		case c == ':' || c == ',':
			text = append(text, c, ' ')
		default:
			text = append(text, c)
		}
	}
	return append(text, '\n')
}
