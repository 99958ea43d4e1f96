package cmf

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/perigee-ground/perigee/pkg/internal/suggest"
)

const (
	maxName        = 70
	maxTeam        = 6
	maxDestination = 255 // CFDP gives a name's length in one octet
)

var (
	requiredDirectives = []string{"FILENAME", "DTG", "TEAM", "PROJ"}
	headerDirectives   = slices.Concat(requiredDirectives, []string{
		"BEGIN", "END", "SEQUENCE_FILE", "PARAMETER_FILE", "BINARY_FILE", "SINGLE_STEP", "FORCE_TM_VALIDATION",
	})
	allDirectives = slices.Concat(headerDirectives, []string{"VERIFY", "SEQUENCE_WINDOW", "ENDCMD"})
)

// splitDirective reads what follows an asterisk: NAME{=}{values}.
func splitDirective(record string) (name string, values []string, err error) {
	record = strings.TrimSpace(record)
	rest := strings.TrimLeftFunc(record, func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) })
	values, _, err = splitRecord(strings.TrimPrefix(strings.TrimSpace(rest), "="))
	return strings.ToUpper(strings.TrimSuffix(record, rest)), values, err
}

func (p *parser) directive(record string) {
	name, values, err := splitDirective(record)
	if !slices.Contains(allDirectives, name) {
		p.errorf(p.line, "*%s is not a directive (a comment starts with #)%s", name, suggest.Hint(name, slices.Values(allDirectives)))
		return
	}
	if err == nil {
		err = p.obey(name, values)
	}
	if err != nil {
		p.errorf(p.line, "*%s: %v", name, err)
	}
}

func (p *parser) obey(name string, values []string) error {
	switch name {
	case "ENDCMD":
		p.ended = true
		return expect(values, 0, "no value")
	case "VERIFY":
		return p.verify(values)
	case "SEQUENCE_WINDOW":
		return p.sequenceWindow(values)
	}
	if first := p.file.lines[name]; first != 0 {
		return fmt.Errorf("it is on line %d already", first)
	}
	p.file.lines[name] = p.line
	if len(p.file.Commands) > 0 {
		return fmt.Errorf("it belongs to the header, before the first command (line %d)", p.file.Commands[0].Line)
	}
	return p.file.set(name, values)
}

func expect(values []string, count int, what string) error {
	if len(values) != count || slices.ContainsFunc(values, func(v string) bool { return unquoted(v) == "" }) {
		return errors.New("it takes " + what)
	}
	return nil
}

func (h *Header) set(name string, values []string) (err error) {
	switch name {
	case "FORCE_TM_VALIDATION":
		h.ForceValidation = true
		return expect(values, 0, "no value")
	case "BINARY_FILE":
		if err := expect(values, 2, "an input path, a comma and a path on board"); err != nil {
			return err
		}
		h.Source = unquoted(values[0])
		return h.setKind(BinaryFile, unquoted(values[1]))
	}
	if err := expect(values, 1, "one value after an ="); err != nil {
		return err
	}
	switch value := unquoted(values[0]); name {
	case "FILENAME":
		h.Name, err = value, checkLength(value, maxName)
	case "TEAM":
		h.Team, err = value, checkLength(value, maxTeam)
	case "PROJ":
		h.Project = value
	case "DTG":
		h.Created, err = parseTime(value)
	case "BEGIN":
		h.Begin, err = parseTime(value)
	case "END":
		h.End, err = parseTime(value)
	case "SEQUENCE_FILE":
		err = h.setKind(SequenceFile, value)
	case "PARAMETER_FILE":
		err = h.setKind(ParameterFile, value)
	case "SINGLE_STEP":
		if h.SingleStep = true; !strings.EqualFold(value, "REQUIRED") {
			err = fmt.Errorf("its only value is REQUIRED, not %q", value)
		}
	}
	return err
}

func checkLength(value string, limit int) error {
	if n := utf8.RuneCountInString(value); n > limit {
		return fmt.Errorf("%q has %d characters, and may have %d", value, n, limit)
	}
	return nil
}

func (h *Header) setKind(kind Kind, destination string) error {
	if h.Kind != RealTime {
		return fmt.Errorf("this is a %s file already", h.Kind)
	}
	h.Kind, h.Destination = kind, destination
	if len(destination) > maxDestination {
		return fmt.Errorf("the path on board has %d bytes, and may have %d", len(destination), maxDestination)
	}
	return nil
}

func (p *parser) sequenceWindow(values []string) error {
	if err := expect(values, 1, "a number of milliseconds"); err != nil {
		return err
	}
	milliseconds, err := strconv.ParseInt(unquoted(values[0]), 10, 64)
	if err != nil || milliseconds < 0 || milliseconds > maxDelay.Milliseconds() {
		return fmt.Errorf("%s is not a whole number of milliseconds from 0 to %d", values[0], maxDelay.Milliseconds())
	}
	p.window = time.Duration(milliseconds) * time.Millisecond
	if p.file.lines["SEQUENCE_WINDOW"] == 0 {
		p.file.lines["SEQUENCE_WINDOW"] = p.line
	}
	return nil
}

// checkHeader looks at the directives together, once all are known.
func (p *parser) checkHeader() {
	f := p.file
	for _, name := range requiredDirectives {
		if f.lines[name] == 0 {
			p.errorf(0, "the header has no *%s", name)
		}
	}
	if !f.End.IsZero() && !f.End.After(f.Begin) {
		p.errorf(f.lines["END"], "*END must be later than *BEGIN, %s", formatTime(f.Begin))
	}
	if line := f.lines["SEQUENCE_WINDOW"]; line != 0 && f.Kind != SequenceFile {
		p.errorf(line, "*SEQUENCE_WINDOW needs *SEQUENCE_FILE")
	}
	if f.ForceValidation && f.Kind != RealTime {
		p.errorf(f.lines["FORCE_TM_VALIDATION"], "*FORCE_TM_VALIDATION is for real-time commands, and this is a %s file", f.Kind)
	}
	if len(f.Commands) == 0 && f.lines["BINARY_FILE"] == 0 {
		p.errorf(0, "the file has no commands")
	}
}
