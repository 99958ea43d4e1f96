package sheet

import (
	"encoding/csv"
	"errors"
	"io"
	"path"
	"regexp"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/textfile"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

var (
	separatorLine = regexp.MustCompile(`^"?(?i:sep)=(.)"?\n`)
	headingWord   = regexp.MustCompile(`_\w+"? *([,;\t|])`)
	commaFraction = regexp.MustCompile(`^[-+]?\d+,\d+([eE][-+]?\d+)?$`)
)

func readCSV(name string, data []byte, problems *mdb.Problems) []*Sheet {
	text, guessedLine := textfile.Decode(data)
	if guessedLine > 0 {
		problems.Addf(mdb.Warning, mdb.Source{File: name, Line: guessedLine}, "charset", "the text is not UTF-8 and is read as Windows-1252")
	}
	separator, text := findSeparator(text)
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	base := path.Base(strings.ReplaceAll(name, `\`, "/"))
	s := &Sheet{Name: strings.TrimSuffix(base, path.Ext(base)), File: name}
	// A quote inside a bare cell is harmless, but one that is left open would swallow rows.
	reader.LazyQuotes = quotesClose(text, separator)
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			if len(s.Rows) == 0 { // as a failed export leaves it, and limits would vanish unseen
				problems.Addf(mdb.Error, mdb.Source{File: name}, "file", "the file is empty; a sheet with no rows still has its heading")
			}
			return []*Sheet{s}
		}
		line := 0
		if refusal, ok := errors.AsType[*csv.ParseError](err); ok {
			line, err = refusal.StartLine, refusal.Err
		} else if err == nil {
			line, _ = reader.FieldPos(0)
			err = s.set(line, cells)
		}
		if err != nil {
			problems.Addf(mdb.Error, mdb.Source{File: name, Line: line}, "file", "%v", err)
			return nil
		}
		for _, cell := range cells {
			s.decimalComma = s.decimalComma || commaFraction.MatchString(cell) && (separator == ';' || !grouped.MatchString(cell))
		}
	}
}

// findSeparator takes Excel's "sep=" line, or else the mark that follows most column names.
func findSeparator(text string) (separator rune, rest string) {
	if match := separatorLine.FindStringSubmatch(text); match != nil {
		return []rune(match[1])[0], "\n" + text[len(match[0]):]
	}
	start := text[:min(len(text), 4096)]
	counts := map[rune]int{}
	for _, match := range headingWord.FindAllStringSubmatch(start, -1) {
		counts[rune(match[1][0])] += len(start)
	}
	separator = ','
	for _, mark := range ",;\t|" {
		if counts[mark] += strings.Count(start, string(mark)); counts[mark] > counts[separator] {
			separator = mark
		}
	}
	return separator, text
}

// quotesClose says whether every cell that starts with a quote ends with one.
func quotesClose(text string, separator rune) bool {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace, reader.ReuseRecord = separator, -1, separator != '\t', true
	for {
		if _, err := reader.Read(); err != nil && !errors.Is(err, csv.ErrBareQuote) {
			return errors.Is(err, io.EOF)
		}
	}
}
