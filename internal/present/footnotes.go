package present

import "github.com/volgrid/volgrid/internal/words"

// Footnotes gathers remarks with what each is about, so that each is printed once.
type Footnotes struct {
	texts    []string
	subjects map[string][]string
	seen     map[[2]string]bool
}

// Add passes over an empty text.
func (f *Footnotes) Add(text, subject string) {
	if text == "" || f.seen[[2]string{text, subject}] {
		return
	}
	if f.subjects == nil {
		f.subjects = map[string][]string{}
		f.seen = map[[2]string]bool{}
	}
	f.seen[[2]string{text, subject}] = true
	if f.subjects[text] == nil {
		f.texts = append(f.texts, text)
	}
	f.subjects[text] = append(f.subjects[text], subject)
}

// bySubject spells each as "har, rw: text."
func (f *Footnotes) bySubject() (notes []string) {
	for _, text := range f.texts {
		notes = append(notes, words.Some(f.subjects[text], 3, ", ")+": "+text+".")
	}
	return notes
}

// Sentences spells each as "Text (A, horizon 1; B, horizon 1)."
func (f *Footnotes) Sentences() (notes []string) {
	for _, text := range f.texts {
		notes = append(notes, text+" ("+words.Some(f.subjects[text], 3, "; ")+").")
	}
	return notes
}

// mostNotes bounds the notes of one kind under a table.
const mostNotes = 3

// atMost cuts notes to so many, and counts the rest in a last one that ends as given.
func atMost(notes []string, most int, ending string) []string {
	if len(notes) <= most+1 {
		return notes
	}
	return append(notes[:most:most], "And "+words.Grouped(len(notes)-most)+" "+ending)
}
