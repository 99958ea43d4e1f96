package coverage

import (
	"encoding/xml"
	"strconv"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

// xsd is any element of a schema file.
type xsd struct {
	XMLName  xml.Name
	Attrs    []xml.Attr `xml:",any,attr"`
	Children []*xsd     `xml:",any"`
}

func (x *xsd) kind() string { return x.XMLName.Local }

func (x *xsd) attr(name string) string {
	for _, a := range x.Attrs {
		if a.Name.Local == name {
			return strings.TrimPrefix(a.Value, "xtce:")
		}
	}
	return ""
}

func (x *xsd) name() string { return x.attr("name") + x.attr("ref") }

func (x *xsd) minOccurs() int {
	if n, err := strconv.Atoi(x.attr("minOccurs")); err == nil {
		return n
	}
	return 1
}

// declares reports whether an element's declaration is x, or among the particles of x.
func (x *xsd) declares(element *xsd) bool {
	if x.kind() == "element" {
		return x == element
	}
	for _, child := range x.Children {
		if child.declares(element) {
			return true
		}
	}
	return false
}

type schema struct {
	namespace string
	root      *xsd
	types     map[string]*xsd
}

func readSchema(t *testing.T, version string) *schema {
	t.Helper()
	var file xsd
	if err := xml.Unmarshal(testkit.ReadFile(t, testkit.Shared(t, "corpus", "xsd", "SpaceSystemV"+version+".xsd")), &file); err != nil {
		t.Fatal(err)
	}
	s := &schema{namespace: file.attr("targetNamespace"), types: map[string]*xsd{}}
	for _, child := range file.Children {
		if child.kind() == "element" {
			s.root = child
		} else {
			s.types[child.name()] = child
		}
	}
	return s
}

// content is what a declaration allows, with all that its type inherits.
type content struct {
	particles    []*xsd // the outermost sequences and choices
	elements     []*xsd
	attributes   []*xsd
	builtin      string // the type of its text or value; empty if it has none
	enumerations []string
	definition   *xsd // of its type
}

func (s *schema) contentOf(declaration *xsd) *content {
	if declaration.attr("ref") == "SpaceSystem" {
		declaration = s.root
	}
	c := &content{definition: s.types[declaration.attr("type")]}
	if c.definition == nil {
		c.definition = declaration
	}
	if s.addType(c, declaration.attr("type")); declaration.attr("type") == "" && len(declaration.Children) == 0 {
		c.builtin = "anyType"
	}
	s.addChildren(c, declaration, false)
	return c
}

func (s *schema) addType(c *content, name string) {
	if definition := s.types[name]; definition != nil {
		s.addChildren(c, definition, false)
	} else if c.builtin == "" {
		c.builtin = name
	}
}

func (s *schema) addChildren(c *content, parent *xsd, inParticle bool) {
	for _, x := range parent.Children {
		switch x.kind() {
		case "element":
			c.elements = append(c.elements, x)
		case "attribute":
			c.attributes = append(c.attributes, x)
		case "enumeration":
			c.enumerations = append(c.enumerations, x.attr("value"))
		case "sequence", "choice", "all":
			if !inParticle {
				c.particles = append(c.particles, x)
			}
			s.addChildren(c, x, true)
		case "extension", "restriction", "union":
			for name := range strings.FieldsSeq(x.attr("base") + x.attr("memberTypes")) {
				s.addType(c, strings.TrimPrefix(name, "xtce:"))
			}
			s.addChildren(c, x, inParticle)
		case "complexType", "simpleType", "complexContent", "simpleContent":
			s.addChildren(c, x, inParticle)
		case "group", "attributeGroup", "any", "anyAttribute":
			panic("the test does not know <" + x.kind() + ">, and would miss what it declares")
		}
	}
}
