package drawing

import (
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// texText spells plain text for TeX, so that nothing in it is a command. It needs no package and no font beyond LaTeX's own.
func texText(s string) string {
	var spelled strings.Builder
	for _, r := range splitRuns(norm.NFC.String(clean(s))) {
		switch digits := strings.ReplaceAll(r.text, "−", "-"); r.level {
		case 1:
			spelled.WriteString("$^{" + digits + "}$")
		case -1:
			spelled.WriteString("$_{" + digits + "}$")
		default:
			for _, letter := range r.text {
				spelled.WriteString(texLetter(letter))
			}
		}
	}
	return strings.ReplaceAll(spelled.String(), "...", `\ldots{}`) // in a list of labels, dots would stand for a range
}

// texLetter has ? for a letter that pdfTeX lacks, and leaves it to the document's font in other engines.
func texLetter(letter rune) string {
	if spelled := texSymbol(letter); spelled != "" {
		return spelled
	}
	if letter < 0x7f {
		return string(letter)
	}
	// These are the combining accents, and their commands.
	const accents, commands = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc"
	if parts := []rune(norm.NFD.String(string(letter))); len(parts) == 2 && parts[0] < 0x7f && strings.ContainsRune(accents, parts[1]) {
		return fmt.Sprintf(`{\%c{%c}}`, respell(parts[1], accents, commands), parts[0])
	}
	return fmt.Sprintf(`{\ifdefined\Uchar\Uchar%d\else?\fi}`, letter)
}

func texSymbol(letter rune) string {
	if name, isGreek := greekName(letter); isGreek {
		return `$\` + name + `$`
	}
	return map[rune]string{
		'\\': `$\backslash$`, '{': `$\{$`, '}': `$\}$`, '<': `$<$`, '>': `$>$`, '|': `$|$`, '~': `$\sim$`, '^': `\^{}`, '"': `{\ttfamily\char34}`,
		'$': `{\char36}`, '#': `\#`, '%': `\%`, '&': `\&`, '_': `\_`, '-': `-{}`, '`': "{}`",
		'−': `$-$`, '×': `$\times$`, '±': `$\pm$`, '·': `$\cdot$`, '°': `$^\circ$`, '≤': `$\le$`, '≥': `$\ge$`, '≈': `$\approx$`, '→': `$\to$`, '∞': `$\infty$`, 'µ': `$\mu$`,
		'–': `--`, '—': `---`, '‘': "`", '’': `'`, '“': "``", '”': `''`, '\u00a0': `~`,
		'ß': `{\ss}`, 'ø': `{\o}`, 'Ø': `{\O}`, 'æ': `{\ae}`, 'Æ': `{\AE}`, 'œ': `{\oe}`, 'ł': `{\l}`, 'Ł': `{\L}`, 'ı': `{\i}`,
	}[letter]
}

// greekLetters are those that do not look like a Latin one.
const (
	greekLetters = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
	greekNames   = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega " +
		"Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)

// greekName returns the name of a Greek letter.
func greekName(letter rune) (name string, isGreek bool) {
	before, _, isGreek := strings.Cut(greekLetters, string(letter))
	if !isGreek {
		return "", false
	}
	return strings.Fields(greekNames)[len([]rune(before))], true
}

// AsGreek returns the Greek letter that has a name, or else the name.
func AsGreek(name string) string {
	for _, letter := range greekLetters {
		if own, _ := greekName(letter); own == name {
			return string(letter)
		}
	}
	return name
}
