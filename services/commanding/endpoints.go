package commanding

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	defaultLimit = 100
	maxExpiry    = 366 * 24 * time.Hour
)

var (
	submitOperation  = operation[submission, api.Submitted]{"submit", true, (*owner).submit}
	showOperation    = operation[showRequest, api.Command]{"show", true, (*owner).show}
	listOperation    = operation[api.Paging, api.CommandList]{"list", true, (*owner).list}
	queueOperation   = operation[api.Paging, api.Queue]{"queue", true, (*owner).showQueue}
	entriesOperation = operation[entryChange, api.CommandList]{"change entries", false, (*owner).changeEntries}
	controlOperation = operation[queueChange, api.Queue]{"change queue", false, (*owner).changeQueue}
)

func operations() []servable {
	return []servable{submitOperation, showOperation, listOperation, queueOperation, entriesOperation, controlOperation}
}

func (s *commanding) Routes(r *api.Router) {
	const base = "/api/v1/spacecraft/{spacecraft}/"
	api.Handle(r, "GET /api/v1/uplinks", api.Viewer, api.NoRequest, s.summarizeUplinks)
	api.Handle(r, "POST "+base+"commands", api.Commander, api.DecodeChange[api.CommandRequest], s.send)
	route(r, s, "GET "+base+"commands", api.Viewer, listOperation, pagingOf)
	route(r, s, "GET "+base+"commands/{id}", api.Viewer, showOperation, func(r *http.Request) (showRequest, error) {
		after, err := number(r, "after", 0)
		return showRequest{r.PathValue("id"), after}, err
	})
	route(r, s, "POST "+base+"commands/{id}/{action}", api.Commander, entriesOperation, func(r *http.Request) (entryChange, error) {
		change, err := api.DecodeChange[api.Authorship](r)
		return entryChange{r.PathValue("id"), r.PathValue("action"), change.Body}, err
	})
	route(r, s, "GET "+base+"queue", api.Viewer, queueOperation, pagingOf)
	route(r, s, "POST "+base+"queue/{action}", api.Commander, controlOperation, func(r *http.Request) (queueChange, error) {
		change, err := api.DecodeChange[api.QueueRequest](r)
		return queueChange{r.PathValue("action"), change.Body}, err
	})
	api.Handle(r, "GET "+base+"command-definitions", api.Viewer, func(r *http.Request) (api.Change[string], error) {
		return api.Change[string]{Spacecraft: r.PathValue("spacecraft"), Body: r.URL.Query().Get("name")}, nil
	}, s.definitions)
	transferRoutes(r, s.submit)
	s.commandFileRoutes(r)
}

// route adds a route that the spacecraft's owner answers.
func route[Req, Resp any](r *api.Router, s *commanding, pattern string, role api.Role, op operation[Req, Resp], decode func(*http.Request) (Req, error)) {
	api.Handle(r, pattern, role, func(r *http.Request) (api.Change[Req], error) {
		body, err := decode(r)
		return api.Change[Req]{Spacecraft: r.PathValue("spacecraft"), Body: body}, err
	}, func(ctx context.Context, c api.Change[Req]) (Resp, error) {
		return op.ask(ctx, s, c.Spacecraft, c.Body)
	})
}

func pagingOf(r *http.Request) (api.Paging, error) { return api.ReadPaging(r, defaultLimit) }

func number(r *http.Request, name string, otherwise int) (int, error) {
	text := r.URL.Query().Get(name)
	if text == "" {
		return otherwise, nil
	}
	n, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return 0, fmt.Errorf("%s must be a whole number, not %.80q", name, text)
	}
	return int(n), nil
}

func (s *commanding) send(ctx context.Context, c api.Change[api.CommandRequest]) (api.Submitted, error) {
	r := c.Body
	entry := &pb.QueueEntry{Command: r.Command, Vc: r.VC, NotBefore: int64(r.NotBefore)}
	for _, a := range r.Arguments {
		entry.Arguments = append(entry.Arguments, &pb.CommandArgument{Name: a.Name, Value: a.Value})
	}
	if r.ExpiresIn != "" {
		span, err := time.ParseDuration(r.ExpiresIn)
		if err != nil || span <= 0 || span > maxExpiry {
			return api.Submitted{}, api.Errorf(http.StatusBadRequest, "expires_in must be a time such as 30s or 2h, of at most a year, not %.80q", r.ExpiresIn)
		}
		entry.Expires = int64(max(tai.Now(), r.NotBefore).Add(span))
	}
	r.SendOptions = api.SendOptions{}
	content, err := json.Marshal(r)
	if err != nil {
		return api.Submitted{}, err
	}
	return s.submit(ctx, c.Spacecraft, submission{SendOptions: c.Body.SendOptions, Entries: []*pb.QueueEntry{entry}, Content: content})
}

func (s *commanding) definitions(ctx context.Context, c api.Change[string]) (api.CommandDefinitions, error) {
	db, err := s.activeDatabase(ctx, c.Spacecraft)
	if err != nil {
		return api.CommandDefinitions{}, err
	}
	commands := db.Commands.Commands()
	if c.Body != "" {
		command, err := db.Commands.Find(c.Body)
		if err != nil {
			return api.CommandDefinitions{}, api.Errorf(http.StatusNotFound, "%v", err)
		}
		commands = []*encode.Command{command}
	}
	answer := api.CommandDefinitions{Database: db.Name, Commands: []api.CommandDefinition{}}
	for _, command := range commands {
		if command.Fault == nil {
			answer.Commands = append(answer.Commands, define(command))
		}
	}
	return answer, nil
}

func define(c *encode.Command) api.CommandDefinition {
	handling, _ := c.Definition.Handling() // with an error it would have a Fault
	d := api.CommandDefinition{
		Name: c.Definition.QualifiedName, Description: c.Definition.ShortDescription, Hazardous: handling.Hazardous, Arguments: []api.ArgumentDefinition{},
	}
	for _, ancestor := range c.Definition.Lineage() {
		if s := ancestor.DefaultSignificance; s != nil {
			d.Significance = string(s.ConsequenceLevel)
		}
	}
	for _, a := range c.Arguments {
		d.Arguments = append(d.Arguments, api.ArgumentDefinition{
			Name: a.Name, Type: fmt.Sprint(a.Type.Kind), Unit: a.Unit, Description: a.Description, Allowed: a.Allowed, Labels: a.Labels, Default: a.Default, Optional: a.Optional,
		})
	}
	return d
}
