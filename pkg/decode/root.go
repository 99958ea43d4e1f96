package decode

import (
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// RootError says that the container at which packets start is not certain.
type RootError struct {
	// Name is Options.Root. It is empty if the root was to be found.
	Name string
	// Candidates are qualified names, any of which can be given as Options.Root.
	Candidates []string
}

func (e *RootError) Error() string {
	const shown = 20
	list := strings.Join(e.Candidates[:min(len(e.Candidates), shown)], ", ")
	if more := len(e.Candidates) - shown; more > 0 {
		list += fmt.Sprintf(" and %d more", more)
	}
	switch {
	case e.Name == "":
		return "the root container is ambiguous; name one of " + list
	case list == "":
		return fmt.Sprintf("the root %q is no container that can be used", e.Name)
	}
	return fmt.Sprintf("the root %q does not name one container that can be used; name one of %s", e.Name, list)
}

// findStart returns where packets start: at a service, at a container or, if
// only messages and streams say, at neither.
func (c *compiler) findStart() (*mdb.Service, *mdb.SequenceContainer, error) {
	name := c.options.Root
	if name != "" {
		root, err := c.findRoot()
		for _, service := range c.db.Services {
			if err != nil && !service.Disabled && (service.QualifiedName == name || strings.HasSuffix(service.QualifiedName, "/"+name)) {
				return service, nil, nil
			}
		}
		return nil, root, err
	}
	// A container that only a message identifies is not decoded without it.
	named := map[*mdb.SequenceContainer]bool{}
	for _, message := range c.db.Messages {
		if !message.Disabled && message.Container.RestrictionCriteria == nil {
			named[message.Container] = true
		}
	}
	root, err := c.findRoot()
	for base, heirs := range c.heirs {
		c.heirs[base] = slices.DeleteFunc(heirs, func(heir *mdb.SequenceContainer) bool { return named[heir] })
	}
	if err != nil && len(c.db.Messages)+len(c.frameStreams()) > 0 || named[root] && len(c.heirs[root]) == 0 {
		return nil, nil, nil
	}
	return nil, root, err
}

// findRoot returns nil for a database with no telemetry container.
func (c *compiler) findRoot() (*mdb.SequenceContainer, error) {
	name := c.options.Root
	var candidates []*mdb.SequenceContainer
	for _, from := range c.db.Containers {
		switch {
		case name == "" || from.Disabled:
		case from.QualifiedName == name:
			return from, nil
		case strings.HasSuffix(from.QualifiedName, "/"+name) && carriesTelemetry(from):
			candidates = append(candidates, from)
		}
	}
	if len(candidates) == 1 {
		return candidates[0], nil
	}
	if len(candidates) == 0 {
		candidates = c.rootCandidates()
	}
	switch {
	case name == "" && len(candidates) == 0:
		return nil, nil
	case name == "" && len(candidates) == 1:
		return candidates[0], nil
	}
	err := &RootError{Name: name}
	for _, from := range candidates {
		err.Candidates = append(err.Candidates, from.QualifiedName)
	}
	return nil, err
}

// rootCandidates narrows the containers that have no base to those that are no
// part of another, and then to those that others inherit from.
func (c *compiler) rootCandidates() []*mdb.SequenceContainer {
	var candidates []*mdb.SequenceContainer
	isPart := map[*mdb.SequenceContainer]bool{}
	for _, from := range c.db.Containers {
		if !carriesTelemetry(from) {
			continue
		}
		for _, entry := range from.Entries {
			isPart[entry.Container] = true
		}
		if !from.Disabled && from.BaseContainer == nil {
			candidates = append(candidates, from)
		}
	}
	for _, unlikely := range []func(*mdb.SequenceContainer) bool{
		func(from *mdb.SequenceContainer) bool { return isPart[from] },
		func(from *mdb.SequenceContainer) bool { return len(c.heirs[from]) == 0 },
	} {
		if likely := slices.DeleteFunc(slices.Clone(candidates), unlikely); len(likely) > 0 {
			candidates = likely
		}
	}
	return candidates
}
