// Package script runs the JavaScript of XTCE's custom algorithms. A script has
// no files, network, clock or randomness, and each run starts in a new engine,
// so the same inputs and memory always give the same result.
package script

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/dop251/goja"
	"github.com/dop251/goja/parser"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Limits on a script's text. The parser recurses, so both bound its stack.
const (
	maxTextBytes = 64 << 10
	maxBrackets  = 200
)

// ErrLanguage is wrapped by the error for an algorithm that needs outside code.
var ErrLanguage = errors.New("only JavaScript in the database can be run")

// Program is a compiled algorithm. Goroutines can share it.
type Program struct {
	code      *goja.Program
	outputs   int
	constants []any
	// stuck counts the runs that are past their limit and have yet to stop.
	stuck atomic.Int32

	mu      sync.Mutex
	backoff Backoff // for the calls that bring none
}

// Compile makes a program of an algorithm's text, which is a function's body or
// one expression. The text sees the algorithm's inputs, outputs and constants by
// their names, and the extra names, which Run takes values for.
func Compile(a *mdb.Algorithm, extra ...string) (*Program, error) {
	if err := checkText(a); err != nil {
		return nil, err
	}
	p := &Program{outputs: len(a.Outputs)}
	var names []string
	for _, parameter := range slices.Concat(a.Inputs, a.Outputs) {
		names = append(names, Name(parameter))
	}
	for _, constant := range a.Constants {
		names, p.constants = append(names, identifier(constant.Name)), append(p.constants, constantValue(constant.Value))
	}
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			return nil, fmt.Errorf("two of its inputs, outputs and constants are called %s; give one an inputName or an outputName", name)
		}
	}
	for i, name := range extra {
		if slices.Contains(names, name) {
			name = fmt.Sprint("$", i) // the algorithm's own name wins
		}
		names = append(names, name)
	}
	head := "(function(" + strings.Join(names, ",") + "){"
	var err error
	if !strings.HasPrefix(strings.TrimSpace(a.Text), "{") {
		p.code, _ = compile(head + "return (" + strings.TrimRight(a.Text, "; \t\r\n") + "\n)})")
	}
	if p.code == nil {
		if p.code, err = compile(head + a.Text + "\n})"); err != nil {
			return nil, fmt.Errorf("its JavaScript cannot be read: %w", err)
		}
	}
	return p, nil
}

func checkText(a *mdb.Algorithm) error {
	language := strings.ToLower(strings.TrimSpace(a.Language))
	switch {
	case strings.TrimSpace(a.Text) == "":
		return fmt.Errorf("it has no AlgorithmText, and %w", ErrLanguage)
	case !slices.Contains([]string{"javascript", "js", "ecmascript", "nashorn"}, language):
		return fmt.Errorf("it is written in %s, and %w", cmp.Or(a.Language, "pseudo"), ErrLanguage)
	case len(a.Text) > maxTextBytes:
		return fmt.Errorf("its text has %d bytes, and the limit is %d", len(a.Text), maxTextBytes)
	}
	depth := 0
	for _, c := range a.Text {
		switch c {
		case '(', '[', '{':
			if depth++; depth > maxBrackets {
				return fmt.Errorf("its brackets nest more than %d deep", maxBrackets)
			}
		case ')', ']', '}':
			depth = max(depth-1, 0)
		}
	}
	return nil
}

func compile(source string) (code *goja.Program, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			code, err = nil, fmt.Errorf("the engine failed: %v", cause)
		}
	}()
	// A source map comment would make the parser read a file.
	tree, err := parser.ParseFile(nil, "text", source, 0, parser.WithDisableSourceMaps)
	if list, ok := errors.AsType[parser.ErrorList](err); ok && len(list) > 0 {
		return nil, fmt.Errorf("line %d of the text: %s", list[0].File.Position(list[0].Offset).Line, list[0].Message)
	} else if err != nil {
		return nil, err
	}
	return goja.CompileAST(tree, false)
}

// Name returns what a script calls an input or an output: the name given to
// it, or else that of its parameter, with its members and indexes after underscores.
func Name(p mdb.AlgorithmParameter) string {
	if p.Name != "" || p.Ref == nil || p.Ref.Parameter == nil {
		return identifier(p.Name)
	}
	parts := []string{p.Ref.Parameter.Name}
	for _, step := range p.Ref.Path {
		parts = append(parts, cmp.Or(step.Member, fmt.Sprint(step.Index)))
	}
	return identifier(strings.Join(parts, "_"))
}

var notInIdentifier = regexp.MustCompile(`[^\pL0-9_$]`)

func identifier(name string) string {
	name = notInIdentifier.ReplaceAllString(name, "_")
	if name == "" || name[0] >= '0' && name[0] <= '9' {
		return "_" + name
	}
	return name
}
