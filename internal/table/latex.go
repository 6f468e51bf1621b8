package table

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"
)

// writeLaTeX writes a table float that needs the booktabs package alone.
func (t *Table) writeLaTeX(out *bufio.Writer) {
	l := t.spell(func(_ int, v Value) string { return latexValue(v) })
	line(out, `\begin{table}[htbp]`)
	line(out, `\centering`)
	if t.Title != "" {
		line(out, `\caption{`+latexText(t.Title)+`}`)
		line(out, `\smallskip`)
	}
	if len(l.right) > 0 {
		t.writeTabular(out, l)
	}
	if len(t.Notes) > 0 {
		line(out, `\par\smallskip`)
		line(out, `\begin{minipage}{\linewidth}\footnotesize`)
		for _, note := range t.Notes {
			line(out, latexText(note)+`\par`)
		}
		line(out, `\end{minipage}`)
	}
	line(out, `\end{table}`)
}

func (t *Table) writeTabular(out *bufio.Writer, l *spelledTable) {
	alignment := []byte(strings.Repeat("l", len(l.right)))
	for j, right := range l.right {
		if right {
			alignment[j] = 'r'
		}
	}
	line(out, `\sbox0{%`)
	line(out, `\begin{tabular}{`+string(alignment)+`}`)
	line(out, `\toprule`)
	t.writeSpans(out)
	if l.header != nil {
		line(out, l.join(l.header, " & ")+` \\`)
		line(out, `\midrule`)
	}
	for i, row := range l.rows {
		if t.breaksBefore(i) {
			line(out, `\addlinespace`)
		}
		line(out, l.join(row, " & ")+` \\`)
	}
	line(out, `\bottomrule`)
	line(out, `\end{tabular}}`)
	line(out, shrinkToFit)
}

func (t *Table) writeSpans(out *bufio.Writer) {
	var headings, rules string
	column := 0
	for _, s := range t.headings() {
		headings += strings.Repeat(" & ", s.First-column) +
			fmt.Sprintf(`\multicolumn{%d}{c}{%s}`, s.Columns, latexText(s.Text))
		rules += fmt.Sprintf(`\cmidrule(lr){%d-%d}`, s.First+1, s.First+s.Columns)
		column = s.First + s.Columns - 1
	}
	if headings != "" {
		line(out, headings+` \\`)
		line(out, rules)
	}
}

// shrinkToFit sets box 0. A tabular is centred on the baseline, so its height is half of its extent.
const shrinkToFit = `\ifdefined\resizebox % with graphicx, shrink to fit the page
\ifdim\wd0>\linewidth \sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi
\ifdim\ht0>.4\textheight \sbox0{\resizebox{!}{.4\textheight}{\usebox0}}\fi
\fi\usebox0`

func latexValue(v Value) string {
	text := latexText(v.text)
	if rest, indented := strings.CutPrefix(text, "  "); indented {
		text = `\quad ` + rest
	}
	if v.numeric {
		text = latexNumber(v)
	}
	if v.brackets && text != "" {
		text = "(" + text + ")"
	}
	if v.bold && text != "" {
		text = `\textbf{\boldmath ` + text + `}`
	}
	if v.mark != "" {
		text += `\textsuperscript{` + latexText(v.mark) + `}`
	}
	return text
}

// latexNumber uses mathematics only where plain digits will not do.
func latexNumber(v Value) string {
	mantissa, after, scientific := strings.Cut(v.text, "e")
	switch {
	case v.below:
		return `$<` + v.text + `$`
	case strings.HasSuffix(v.text, "Inf"):
		return `$` + strings.TrimSuffix(v.text, "Inf") + `\infty$`
	case scientific:
		exponent, _ := strconv.Atoi(after) // written by strconv
		return `$` + mantissa + `\times10^{` + strconv.Itoa(exponent) + `}$`
	case strings.HasPrefix(v.text, "-"):
		return `$` + v.text + `$`
	default:
		return v.text
	}
}

func latexText(text string) string {
	var b strings.Builder
	var previous rune
	for _, r := range Printable(text) {
		switch {
		case strings.ContainsRune("&%$#_{}", r):
			b.WriteByte('\\')
			b.WriteRune(r)
		case latexSymbol(r) != "":
			b.WriteString(latexSymbol(r))
		case r == '[' || r == '*', // the \\ of the row before would take these for arguments
			r == previous && strings.ContainsRune("-',", r): // and these would form ligatures
			b.WriteString("{" + string(r) + "}")
		default:
			b.WriteRune(r)
		}
		previous = r
	}
	return b.String()
}

func latexSymbol(r rune) string {
	switch r {
	case '\\':
		return `\textbackslash{}`
	case '~':
		return `\textasciitilde{}`
	case '^':
		return `\textasciicircum{}`
	case '<':
		return `\textless{}`
	case '>':
		return `\textgreater{}`
	case '|':
		return `\textbar{}`
	case '`':
		return `\textasciigrave{}`
	case '"':
		return `\texttt{\char34}`
	default:
		return greekLetter(r)
	}
}

// greekLetter spells a small Greek letter, as in a model's name. pdfLaTeX has them only in mathematics.
func greekLetter(r rune) string {
	if r < 'α' || r > 'ω' {
		return ""
	}
	names := strings.Fields(`\alpha \beta \gamma \delta \epsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu ` +
		`\xi o \pi \rho \varsigma \sigma \tau \upsilon \phi \chi \psi \omega`)
	return "$" + names[r-'α'] + "$"
}
