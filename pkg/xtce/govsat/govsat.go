// Package govsat checks XTCE against the OMG's US Government Satellite
// Conformance Profile (XUSP 1.0, "GovSat"). Its rules are about how a document
// is written, so it reads the XML and not the model. docs/govsat.md lists them.
package govsat

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
	"github.com/perigee-ground/perigee/pkg/xtce/internal/xmltree"
)

// Check returns an Error for each breach of the profile. The Kind of each is
// "govsat/" and the rule's name. It does not validate against the schema.
func Check(files []xtce.File) mdb.Problems {
	var problems mdb.Problems
	for i, file := range files {
		c := &checker{file: file.Name}
		root, err := parse(file.Data)
		switch {
		case err != nil:
			c.breach(element{}, version, "%v", err)
		case i > 0:
			c.breach(root, oneSystem, "%s has one too", files[0].Name)
			c.checkElements(root)
		default:
			c.checkElements(root)
			c.checkDocument(root)
			c.checkPackets(root)
		}
		slices.SortStableFunc(c.problems, func(a, b mdb.Problem) int { return cmp.Compare(a.Element, b.Element) })
		problems = append(problems, c.problems...)
	}
	return problems
}

func parse(data []byte) (element, error) {
	if len(data) > xtce.MaxFileSize {
		return element{}, errors.New("the file is too large")
	}
	text, _, err := xmltree.Decode(data)
	if err != nil {
		return element{}, err
	}
	root, err := xmltree.Parse(text)
	if err == nil && root.Name() != "SpaceSystem" {
		err = fmt.Errorf("the root element is <%s>", root.Name())
	}
	return element{root}, err
}

// rule is one demand of the profile, which gives its rules no names or numbers.
type rule struct{ name, section, demand string }

// maxFindings limits the findings that are listed for one file.
const maxFindings = 100_000

type checker struct {
	file     string
	problems mdb.Problems
}

func (c *checker) breach(at element, r rule, format string, args ...any) {
	source := mdb.Source{File: c.file}
	if at.Exists() {
		source.Line, source.Element = at.Line(), at.Number()
	}
	switch n := len(c.problems); {
	case n < maxFindings:
		c.problems.Addf(mdb.Error, source, "govsat/"+r.name, "GovSat %s, rule %s: %s, but %s", r.section, r.name, r.demand, fmt.Sprintf(format, args...))
	case n == maxFindings:
		c.problems.Addf(mdb.Error, source, "limit", "more than %d breaches of GovSat; the rest are not listed", maxFindings)
	}
}
