// Package config reads mission files and link files. It is strict: every
// unknown key and bad value is reported, each with its file and line.
package config

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	maxFileSize = 4 << 20
	// aliasAllowance is how many more values than bytes a file may have, with its aliases written out.
	aliasAllowance = 1 << 16
	maxProblems    = 100
)

// document is one YAML file, and what is wrong with it.
type document struct {
	name     string
	problems []problem
	// budget is how many more values may be read.
	budget int
	// lines holds the line of each key and list item, by its path: "a.0.b".
	lines map[string]int
	// faulty holds the paths at or below which a problem is already reported.
	faulty map[string]bool
}

type problem struct {
	line int
	text string
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, maxFileSize+1))
}

var syntaxError = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// parse returns the file's top node.
func parse(name string, data []byte) (*document, *yaml.Node, error) {
	if len(data) > maxFileSize {
		return nil, nil, fmt.Errorf("%s: the file is larger than %d MiB", name, maxFileSize>>20)
	}
	d := &document{name: name, budget: len(data) + aliasAllowance, lines: map[string]int{}, faulty: map[string]bool{}}
	data, _, _ = transform.Bytes(textDecoder(data), data)
	for i, line := range bytes.Split(data, []byte("\n")) {
		if !utf8.Valid(line) {
			return nil, nil, fmt.Errorf("%s:%d: this line is not UTF-8; save the file as UTF-8 or UTF-16", name, i+1)
		}
	}
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	var top *yaml.Node
	for {
		var next yaml.Node
		switch err := decoder.Decode(&next); {
		case errors.Is(err, io.EOF) && top == nil:
			return nil, nil, fmt.Errorf("%s:1: the file is empty", name)
		case errors.Is(err, io.EOF):
			d.lines[""] = top.Line
			return d, top, nil
		case err != nil:
			line, text := 1, err.Error()
			if match := syntaxError.FindStringSubmatch(text); match != nil {
				line, _ = strconv.Atoi(cmp.Or(match[1], "1"))
				text = text[len(match[0]):]
			}
			if bytes.Contains(data, []byte("\n\t")) || bytes.ContainsRune(data, '\u00a0') {
				text += "; the file has tabs or no-break spaces, where YAML needs plain spaces"
			}
			return nil, nil, fmt.Errorf("%s:%d: not valid YAML: %s", name, line, text)
		case len(next.Content) == 0 || isNull(next.Content[0]):
		case top != nil:
			return nil, nil, fmt.Errorf("%s:%d: a second YAML document starts here; the file must hold one", name, next.Line)
		default:
			top = next.Content[0]
		}
	}
}

// textDecoder goes by the byte-order mark, or else by the zero bytes that
// UTF-16 gives the first character.
func textDecoder(data []byte) transform.Transformer {
	var unmarked transform.Transformer = transform.Nop
	if len(data) >= 2 && data[0] == 0 {
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	} else if len(data) >= 2 && data[1] == 0 {
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return unicode.BOMOverride(unmarked)
}

func join(path string, key any) string {
	return strings.TrimPrefix(fmt.Sprintf("%s.%v", path, key), ".")
}

func parent(path string) string { return path[:max(strings.LastIndexByte(path, '.'), 0)] }

// keyOf returns the last key in a path, without list indexes.
func keyOf(path string) string {
	path = strings.TrimRight(path, ".0123456789")
	return path[strings.LastIndexByte(path, '.')+1:]
}

func (d *document) has(path string) bool { return d.lines[path] != 0 }

// line returns the line of a path or, if it is absent, of what should hold it.
func (d *document) line(path string) int {
	for !d.has(path) && path != "" {
		path = parent(path)
	}
	return d.lines[path]
}

// place returns the FILE:LINE of a path, or nothing if it is absent.
func (d *document) place(path string) string {
	if !d.has(path) {
		return ""
	}
	return fmt.Sprintf("%s:%d", d.name, d.lines[path])
}

// failf reports a bad value, unless that value is already known to be bad.
func (d *document) failf(path, format string, args ...any) {
	if d.faulty[path] {
		return
	}
	text := fmt.Sprintf(format, args...)
	if key := keyOf(path); key != "" {
		text = key + ": " + text
	}
	d.report(path, d.line(path), text)
}

// failWith reports an error of the form "key: reason" about a key below path.
func (d *document) failWith(path string, err error) {
	key, reason, _ := strings.Cut(err.Error(), ": ")
	d.failf(join(path, key), "%s", reason)
}

func (d *document) report(path string, line int, text string) {
	d.problems = append(d.problems, problem{line, text})
	for ; path != ""; path = parent(path) {
		d.faulty[path] = true
	}
}

func (d *document) err() error {
	slices.SortStableFunc(d.problems, func(a, b problem) int { return a.line - b.line })
	var errs []error
	for i, p := range slices.Compact(d.problems) {
		if i == maxProblems {
			errs = append(errs, fmt.Errorf("%s: more problems follow", d.name))
			break
		}
		errs = append(errs, fmt.Errorf("%s:%d: %s", d.name, p.line, p.text))
	}
	return errors.Join(errs...)
}
