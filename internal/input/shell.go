package input

import "strings"

var plainWord = Pattern(`^[\pL\pN_./:=+,@-]+$`)

// ShellWords quotes words as a POSIX shell needs them.
func ShellWords(words ...string) string {
	var quoted []string
	for _, word := range words {
		if !plainWord().MatchString(word) {
			word = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		quoted = append(quoted, word)
	}
	return strings.Join(quoted, " ")
}
