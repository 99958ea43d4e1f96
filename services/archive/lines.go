package archive

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/export"
)

func readLineFormat(text string) (export.Format, error) {
	format := export.Format(strings.ToLower(cmp.Or(text, string(export.JSONL))))
	if format != export.JSONL && format != export.CSV {
		return "", fmt.Errorf("%.80q is not a format; choose jsonl or csv", format)
	}
	return format, nil
}

// lineWriter writes each item as a line of JSON, or as its cells under the headings.
func lineWriter[T any](out *bufio.Writer, format export.Format, headings string, cells func(*T) []string) func(*T) error {
	if format == export.JSONL {
		encoder := json.NewEncoder(out)
		return func(item *T) error { return encoder.Encode(item) }
	}
	_, _ = out.WriteString(headings) // out keeps its error
	return func(item *T) error {
		_, err := out.Write(export.AppendCSVRow(out.AvailableBuffer(), cells(item)...))
		return err
	}
}

// buffered is an answer whose many small writes are gathered.
func buffered(contentType string, write func(*bufio.Writer) error) api.Stream {
	return api.Stream{ContentType: contentType, Write: func(w io.Writer) error {
		out := bufio.NewWriterSize(w, 64<<10)
		if err := write(out); err != nil {
			return err
		}
		return out.Flush()
	}}
}

// enumWord turns LEVEL_WATCH into watch.
func enumWord(value fmt.Stringer, prefix string) string {
	return strings.ToLower(strings.TrimPrefix(value.String(), prefix))
}

// readLeast reads the word for the least of an enumeration's values that is wanted. No word is 0.
func readLeast(word, prefix string, values map[string]int32, names map[int32]string) (int32, error) {
	if least, known := values[prefix+strings.ToUpper(strings.TrimSpace(word))]; known || word == "" {
		return least, nil
	}
	words := make([]string, len(names))
	for i := range words {
		words[i] = strings.ToLower(strings.TrimPrefix(names[int32(i)], prefix))
	}
	return 0, fmt.Errorf("%.80q is not one of %s", word, strings.Join(words, ", "))
}
