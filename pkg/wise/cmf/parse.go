package cmf

import (
	"errors"
	"strings"
	"time"
	"unicode"

	"github.com/perigee-ground/perigee/pkg/internal/textfile"
)

// Limits on a file.
const (
	MaxSize     = 16 << 20 // bytes
	MaxCommands = 100_000
	maxRecord   = 512 // the ICD's
)

type parser struct {
	findings
	file   *File
	line   int
	window time.Duration
	ended  bool
	// guessed says that the text is in some code page, so that only its ASCII is certain.
	guessed bool
}

// Parse reads a command mnemonic file. It goes on after a fault, so that the
// result's Problems lists them all.
func Parse(data []byte) *File {
	p := parser{file: &File{lines: map[string]int{}}}
	p.parse(data)
	p.file.Problems = p.sorted()
	return p.file
}

func (p *parser) parse(data []byte) {
	if len(data) > MaxSize {
		p.errorf(0, "the file is larger than %d MiB", MaxSize>>20)
		return
	}
	text, guessedLine := textfile.Decode(data)
	if strings.ContainsRune(text, 0) {
		p.errorf(0, "this is not a text file")
		return
	}
	if p.guessed = guessedLine > 0; p.guessed {
		p.warnf(guessedLine, "the text is not UTF-8, and is read as Windows-1252")
	}
	for record := range strings.Lines(text) {
		p.line++
		p.record(strings.TrimSpace(record))
		if len(p.file.Commands) > MaxCommands {
			p.errorf(p.line, "the file has more than %d commands", MaxCommands)
			return
		}
		if p.errors > maxProblems {
			return
		}
	}
	if !p.ended {
		p.errorf(p.line, "the file does not end with *ENDCMD, so it may have been cut short")
	}
	p.checkHeader()
}

func (p *parser) record(record string) {
	// A spreadsheet quotes a cell that has a comma, and pads its row.
	if strings.HasPrefix(record, `"*`) || strings.HasPrefix(record, `"#`) {
		record = unquoted(strings.TrimRight(record, ", "))
	}
	switch {
	case strings.Trim(record, ", \t") == "":
	case len(record) > maxRecord:
		p.errorf(p.line, "the record has %d bytes, and may have %d", len(record), maxRecord)
	case strings.ContainsFunc(record, isControl):
		p.errorf(p.line, "the record has a control character")
	case record[0] == '#':
		p.file.Comments = append(p.file.Comments, Comment{Line: p.line, Text: record})
	case p.ended:
		p.errorf(p.line, "only comments may follow *ENDCMD")
	case record[0] == '*':
		p.directive(record[1:])
	default:
		p.file.Commands = append(p.file.Commands, p.command(record))
	}
}

func isControl(r rune) bool { return r != '\t' && unicode.IsControl(r) }

// command reads {Time}, Mnemonic {, Parameters} {; Comment}.
func (p *parser) command(record string) Command {
	unread := Command{Line: p.line}
	fields, comment, err := splitRecord(record)
	if err != nil {
		p.errorf(p.line, "%v", err)
		return unread
	}
	// ";NAME" is no comment: it is how a list with semicolons would give a command.
	if len(fields) < 2 || unquoted(fields[1]) == "" {
		p.errorf(p.line, "a command is written {time}, MNEMONIC {, parameters}, with the first comma even if there is no time; a comment line starts with #")
		return unread
	}
	c := Command{Line: p.line, Mnemonic: unquoted(fields[1]), Comment: comment}
	if c.Timing, err = parseTiming(unquoted(fields[0])); err != nil {
		p.errorf(p.line, "%v", err)
	}
	c.Window = p.window
	switch kind := p.file.Kind; {
	case kind == BinaryFile:
		p.errorf(p.line, "a file with *BINARY_FILE has no commands")
		return unread
	case kind == ParameterFile && (c.Delay != 0 || !c.At.IsZero()):
		p.errorf(p.line, "the commands of a parameter file have no times")
	case kind == RealTime && !c.At.IsZero():
		p.errorf(p.line, "an absolute time needs *SEQUENCE_FILE; a real-time command takes a delay, such as 5D")
	}
	var ok bool
	if c.Parameters, ok = p.parameters(fields[2:]); !ok {
		c.Mnemonic = ""
	}
	return c
}

func (p *parser) parameters(fields []string) (parameters []Parameter, ok bool) {
	before, named := p.errors, 0
	for i, field := range fields {
		parameter, err := parseParameter(field)
		if p.guessed && strings.ContainsFunc(field, func(r rune) bool { return r > unicode.MaxASCII }) {
			err = errors.New("it is not ASCII, and the file's code page is unknown; save the file as UTF-8")
		}
		if err != nil {
			p.errorf(p.line, "parameter %d: %v", i+1, err)
		}
		if parameter.Name != "" {
			named++
		}
		parameters = append(parameters, parameter)
	}
	if p.errors == before && named != 0 && named != len(fields) {
		p.errorf(p.line, "a command's parameters are either all positional or all named")
	}
	return parameters, p.errors == before
}
