package drawing

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/diffnet/diffnet/internal/input"
)

// texText spells plain text for TeX, so that nothing in it is a command. It needs no package and no font beyond LaTeX's own.
func texText(s string) string {
	var spelled strings.Builder
	for _, r := range splitRuns(norm.NFC.String(unstyled(clean(s)))) {
		switch digits := strings.ReplaceAll(r.text, "−", "-"); r.level {
		case 1:
			spelled.WriteString("$^{" + digits + "}$")
		case -1:
			spelled.WriteString("$_{" + digits + "}$")
		default:
			spelled.WriteString(texLetters(r.text))
		}
	}
	return strings.ReplaceAll(spelled.String(), "...", `\ldots{}`) // in a list of labels, dots would stand for a range
}

// texLetters spells each letter together with the accents that follow it.
func texLetters(text string) string {
	var spelled strings.Builder
	for text != "" {
		size := norm.NFC.NextBoundaryInString(text, true)
		spelled.WriteString(texLetter(text[:size]))
		text = text[size:]
	}
	return spelled.String()
}

const firstAccentBelow = '\u0316'

// texLetter has ? for a letter that pdfTeX lacks, and leaves it to the document's font in other engines.
func texLetter(letter string) string {
	whole, parts := []rune(letter), []rune(norm.NFD.String(letter))
	if symbol := texSymbol(whole[0]); symbol != "" && len(whole) == 1 {
		return symbol
	}
	spelled := texSymbol(parts[0])
	if spelled == "" && parts[0] < 0x7f {
		spelled = string(parts[0])
	}
	// TeX sets an accent above only on a bare letter, so those below come last.
	slices.SortStableFunc(parts[1:], func(a, b rune) int { return cmp.Compare(a/firstAccentBelow, b/firstAccentBelow) })
	for _, accent := range parts[1:] {
		spelled = texAccent(accent, spelled)
	}
	if spelled != "" {
		return spelled
	}
	var native strings.Builder
	for _, r := range whole {
		fmt.Fprintf(&native, `\Uchar%d `, r)
	}
	return `{\ifdefined\Uchar` + native.String() + `\else?\fi}`
}

var nativeLetter = input.Pattern(`\\Uchar(\d+) `)

// lackingInTeX returns the letters of a file that texLetter could not spell.
func lackingInTeX(file []byte) (letters []rune) {
	for _, match := range nativeLetter().FindAllSubmatch(file, -1) {
		code, _ := strconv.ParseInt(string(match[1]), 10, 32)
		letters = append(letters, rune(code))
	}
	return letters
}

// texAccent puts a combining accent on a letter that is spelt already. It returns "" if TeX lacks either.
func texAccent(accent rune, letter string) string {
	const (
		accents      = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030c\u030a\u030b\u0327\u0323\u0331"
		textCommands = "`'^~=u.\"vrHcdb"
		mathCommands = "grave acute hat tilde bar breve dot ddot check"
		ogonek       = '\u0328'
	)
	before, _, known := strings.Cut(accents, string(accent))
	position, inMath := len([]rune(before)), strings.Fields(mathCommands)
	switch symbol, isMath := strings.CutPrefix(letter, "$"); {
	case letter == "":
	case isMath && position < len(inMath):
		return `$\` + inMath[position] + "{" + strings.TrimSuffix(symbol, "$") + "}$"
	case known && !isMath:
		return fmt.Sprintf(`{\%c{%s}}`, textCommands[position], letter)
	case accent == ogonek: // LaTeX's own font has none, so a lowered quote stands for it
		return `{\leavevmode\ooalign{` + letter + `\crcr\hidewidth\lower1.65ex\hbox{\char96}}}`
	}
	return ""
}

func texSymbol(letter rune) string {
	if name := texNames[letter]; name != "" {
		return `$\` + name + `$`
	}
	if name, isGreek := greekName(letter); isGreek {
		return `$\` + name + `$`
	}
	const greek, latin = "ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo"
	if strings.ContainsRune(greek, letter) {
		return string(respell(letter, greek, latin))
	}
	return map[rune]string{
		'\\': `$\backslash$`, '{': `$\{$`, '}': `$\}$`, '<': `$<$`, '>': `$>$`, '|': `$|$`, '~': `$\sim$`, '^': `\^{}`, '"': `{\ttfamily\char34}`,
		'$': `{\char36}`, '#': `\#`, '%': `\%`, '&': `\&`, '_': `\_`, '-': `-{}`, '`': "{}`",
		'−': `$-$`, '×': `$\times$`, '±': `$\pm$`, '·': `$\cdot$`, '°': `$^\circ$`, '≤': `$\le$`, '≥': `$\ge$`, '≈': `$\approx$`, '→': `$\to$`, '∞': `$\infty$`, 'µ': `$\mu$`,
		'–': `--`, '—': `---`, '‘': "`", '’': `'`, '“': "``", '”': `''`, '\u00a0': `~`,
		'ß': `{\ss}`, 'ø': `{\o}`, 'Ø': `{\O}`, 'æ': `{\ae}`, 'Æ': `{\AE}`, 'œ': `{\oe}`, 'ł': `{\l}`, 'Ł': `{\L}`, 'ı': `{\i}`,
		'Œ': `{\OE}`, '§': `$\mathsection$`, '′': `$'$`, '…': `\ldots{}`, '½': `$\frac12$`, '⁄': `/`, 'ℝ': `$\mathrm{I\!R}$`,
	}[letter]
}

// texNames has the symbols of mathematics. TeX's epsilon and phi are the variants that Unicode keeps apart.
var texNames = map[rune]string{
	'ε': "varepsilon", 'ϵ': "epsilon", 'φ': "varphi", 'ϕ': "phi", 'ϑ': "vartheta", 'ϱ': "varrho", 'ϖ': "varpi", 'ς': "varsigma", 'Υ': "Upsilon",
	'‖': "|", '∥': "|", '∇': "nabla", '∂': "partial", '∆': "Delta", '∑': "sum", '∏': "prod", '∫': "int", '√': "surd", 'ℓ': "ell", '⊤': "top", '⊥': "bot",
	'∈': "in", '⊂': "subset", '∩': "cap", '∪': "cup", '∀': "forall", '∃': "exists", '∅': "emptyset", '⟨': "langle", '⟩': "rangle",
	'≠': "ne", '≡': "equiv", '≪': "ll", '≫': "gg", '∝': "propto", '∼': "sim", '≃': "simeq", '←': "leftarrow", '↔': "leftrightarrow", '⇒': "Rightarrow",
	'↑': "uparrow", '↓': "downarrow", '⋅': "cdot", '÷': "div", '∗': "ast", '⋆': "star", '∘': "circ", '⊗': "otimes", '⊕': "oplus", '†': "dagger", '•': "bullet",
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
