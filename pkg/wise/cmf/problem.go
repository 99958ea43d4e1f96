package cmf

import (
	"cmp"
	"fmt"
	"slices"
)

// maxProblems bounds the errors, and the warnings, kept for one file.
const maxProblems = 20_000

// Problem is a fault in a file, or a warning about it.
type Problem struct {
	Line    int // 0 if it concerns the whole file
	Warning bool
	Message string
}

// In words the problem as a compiler does, for the file at path.
func (p Problem) In(path string) string {
	if p.Line > 0 {
		path = fmt.Sprintf("%s:%d", path, p.Line)
	}
	return fmt.Sprintf("%s: %s: %s", path, p.severity(), p.Message)
}

func (p Problem) severity() string {
	if p.Warning {
		return "warning"
	}
	return "error"
}

// Problems is a file's problems, in the order of their lines.
type Problems []Problem

// Errors counts the problems that are not warnings.
func (ps Problems) Errors() (count int) {
	for _, p := range ps {
		if !p.Warning {
			count++
		}
	}
	return count
}

// findings collects problems.
type findings struct {
	list             Problems
	errors, warnings int
}

func (f *findings) errorf(line int, format string, args ...any) {
	f.add(&f.errors, Problem{Line: line}, format, args)
}

func (f *findings) warnf(line int, format string, args ...any) {
	f.add(&f.warnings, Problem{Line: line, Warning: true}, format, args)
}

func (f *findings) add(count *int, p Problem, format string, args []any) {
	switch *count++; {
	case *count <= maxProblems:
		p.Message = fmt.Sprintf(format, args...)
	case *count == maxProblems+1:
		p.Message = fmt.Sprintf("there are more than %d %ss; the rest are not listed", maxProblems, p.severity())
	default:
		return
	}
	f.list = append(f.list, p)
}

func (f *findings) sorted() Problems {
	slices.SortStableFunc(f.list, func(a, b Problem) int { return cmp.Compare(a.Line, b.Line) })
	return f.list
}
