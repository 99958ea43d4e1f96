package encode

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// maxDepth bounds the nesting of values, types and containers.
const maxDepth = 32

// A node is a value as it was written: a list, a set of members, or else text.
type node struct {
	text    string
	isList  bool
	items   []*node
	members map[string]*node
	sparse  bool // its items were set one at a time, and others may follow
}

func (n *node) isText() bool { return !n.isList && n.members == nil }

func (n *node) item(i int) *node {
	if n == nil || i < 0 || i >= len(n.items) {
		return nil
	}
	return n.items[i]
}

func (n *node) member(name string) *node {
	if n == nil {
		return nil
	}
	return n.members[name]
}

// ParseValues splits NAME=VALUE pairs.
func ParseValues(pairs []string) ([]Value, error) {
	values := make([]Value, len(pairs))
	for i, pair := range pairs {
		name, text, ok := strings.Cut(pair, "=")
		if name = strings.TrimSpace(name); !ok || name == "" {
			return nil, fmt.Errorf("%.60q is not of the form NAME=VALUE", pair)
		}
		values[i] = Value{name, text}
	}
	return values, nil
}

// parseComposite reads JSON in which quotes may be left out. YAML would not do,
// since it reads {x:1} as a name without a value.
func parseComposite(text string) (*node, error) {
	p := &parser{text}
	n, err := p.value(0)
	if err == nil && p.peek() != "" {
		err = errors.New("it should end")
	}
	if err != nil {
		return nil, fmt.Errorf("%.60q cannot be read at character %d: %w", text, len(text)-len(p.rest)+1, err)
	}
	return n, nil
}

type parser struct{ rest string }

func (p *parser) peek() string {
	p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace)
	return p.rest[:min(1, len(p.rest))]
}

func (p *parser) take(mark string) bool {
	found := p.peek() == mark
	if found {
		p.rest = p.rest[1:]
	}
	return found
}

func (p *parser) value(depth int) (n *node, err error) {
	switch {
	case depth > maxDepth:
		return nil, fmt.Errorf("it is nested more than %d deep", maxDepth)
	case p.take("["):
		n = &node{isList: true}
		return n, p.each("]", func() error {
			item, err := p.value(depth + 1)
			n.items = append(n.items, item)
			return err
		})
	case p.take("{"):
		n = &node{members: map[string]*node{}}
		return n, p.each("}", func() error { return p.member(n, depth) })
	}
	n = &node{}
	n.text, err = p.word(",]}")
	return n, err
}

func (p *parser) member(of *node, depth int) error {
	name, err := p.word(":=,]}")
	switch {
	case err != nil:
		return err
	case !p.take(":") && !p.take("="):
		return errors.New("a colon should follow the member's name")
	case of.members[name] != nil:
		return fmt.Errorf("the member %.40q is given twice", name)
	}
	of.members[name], err = p.value(depth + 1)
	return err
}

func (p *parser) each(closing string, read func() error) error {
	for first := true; !p.take(closing); first = false {
		if !first && !p.take(",") {
			return fmt.Errorf("a comma or %s should follow", closing)
		}
		if err := read(); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) word(stops string) (word string, err error) {
	switch p.peek() {
	case `"`:
		quoted, err := strconv.QuotedPrefix(p.rest)
		if err != nil {
			return "", errors.New("the quotes are not closed, or hold a faulty escape")
		}
		p.rest = p.rest[len(quoted):]
		return strconv.Unquote(quoted)
	case "'":
		word, rest, closed := strings.Cut(p.rest[1:], "'")
		if !closed {
			return "", errors.New("the quotes are not closed")
		}
		p.rest = rest
		return word, nil
	}
	end := strings.IndexAny(p.rest, stops)
	if end < 0 {
		end = len(p.rest)
	}
	if word, p.rest = strings.TrimSpace(p.rest[:end]), p.rest[end:]; word == "" {
		err = errors.New("something is missing")
	}
	return word, err
}

// quote writes text so that parseComposite reads it back.
func quote(text string) string {
	special := func(c rune) bool { return strings.ContainsRune(`,[]{}"'`, c) || !strconv.IsPrint(c) }
	if text == "" || text != strings.TrimSpace(text) || strings.ContainsFunc(text, special) {
		return strconv.Quote(text)
	}
	return text
}
