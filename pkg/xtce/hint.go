package xtce

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/suggest"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// maxComparisons is how many names one load compares in search of what was
// meant. Without it, a large database with many faults would take quadratic time.
const maxComparisons = 1_000_000

type hints struct {
	compared int
	given    map[hintKey]string
}

type hintKey struct {
	among   string
	written string
}

// hint returns ` (did you mean "x"?)` for the nearest candidate, or nothing.
func (l *loader) hint(written string, candidates iter.Seq[string]) string {
	if l.hints.compared >= maxComparisons {
		return ""
	}
	question := suggest.Hint(written, func(yield func(string) bool) {
		for candidate := range candidates {
			if l.hints.compared++; candidate != written && !yield(candidate) {
				return
			}
		}
	})
	if question == "" {
		return ""
	}
	return " (" + strings.TrimPrefix(question, "; ") + ")"
}

// remember searches only once for a mistake that a file repeats.
func (l *loader) remember(key hintKey, search func() string) string {
	hint, known := l.hints.given[key]
	if !known && l.hints.compared < maxComparisons {
		if l.hints.given == nil {
			l.hints.given = map[hintKey]string{}
		}
		hint = search()
		l.hints.given[key] = hint
	}
	return hint
}

// hintAtWord is silent on a word of XTCE, which is not misspelt but out of place.
func (l *loader) hintAtWord(written string, words []string) string {
	if _, found := slices.BinarySearch(words, written); found {
		return ""
	}
	return l.remember(hintKey{words[0], written}, func() string { return l.hint(written, slices.Values(words)) })
}

// hintAtDefinition prefers the very name in a SpaceSystem that the reference
// does not reach. Otherwise it compares as much of each path as was written.
func (l *loader) hintAtDefinition(c class, ref string) string {
	return l.remember(hintKey{c.String(), ref}, func() string {
		path := strings.TrimLeft(ref, "./")
		start, name := ref[:len(ref)-len(path)], path[strings.LastIndexByte(path, '/')+1:]
		var candidates []string
		for _, def := range l.definitions {
			if def.what != c {
				continue
			}
			if def.owner.Name == name {
				l.hints.compared += len(l.definitions)
				return fmt.Sprintf(" (did you mean %q?)", def.owner.QualifiedName)
			}
			candidates = append(candidates, start+lastSteps(def.owner.QualifiedName, 1+strings.Count(path, "/")))
		}
		l.hints.compared += len(l.definitions) - len(candidates)
		return l.hint(ref, slices.Values(candidates))
	})
}

func lastSteps(qualifiedName string, steps int) string {
	start := len(qualifiedName)
	for ; steps > 0 && start > 0; steps-- {
		start = strings.LastIndexByte(qualifiedName[:start], '/')
	}
	return qualifiedName[start+1:]
}

func memberNames(t *mdb.DataType) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, member := range t.Members {
			if !yield(member.Name) {
				return
			}
		}
	}
}
