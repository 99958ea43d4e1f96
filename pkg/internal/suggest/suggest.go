// Package suggest finds the name that a misspelt one was meant to be.
package suggest

import (
	"fmt"
	"iter"
	"strings"

	"github.com/agnivade/levenshtein"
)

// maxLength keeps the comparison, which is quadratic, quick.
const maxLength = 200

// Hint returns `; did you mean "x"?` for the candidate nearest to name, or
// nothing if none is near.
func Hint(name string, candidates iter.Seq[string]) string {
	if len(name) > maxLength {
		return ""
	}
	folded := strings.ToLower(name)
	best, bestDistance := "", min((len(name)+1)/3, 3)+1
	for candidate := range candidates {
		if extra := len(candidate) - len(name); max(extra, -extra) > bestDistance {
			continue
		}
		distance := levenshtein.ComputeDistance(folded, strings.ToLower(candidate))
		if distance < bestDistance || distance == bestDistance && candidate < best {
			best, bestDistance = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}
