package client

import (
	"context"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
)

// Command is a request to send a command.
type Command struct {
	Name string `json:"command"`
	// Arguments are engineering values, as text.
	Arguments map[string]string `json:"-"`
	// Key must be new for each command that is meant, such as from crypto/rand.Text.
	// If Send fails without an answer, repeat it with the same Key: the command is queued only once.
	Key string `json:"key,omitempty"`
	// Author is needed only where there is no sign-in.
	Author string `json:"author"`
	Reason string `json:"reason,omitempty"`
	// Confirm gives the confirmation that a vital or critical command otherwise waits for.
	Confirm bool `json:"confirm,omitempty"`
	// DryRun encodes and checks the command, and queues nothing. It needs no Key.
	DryRun bool `json:"dry_run,omitempty"`
}

// Entry is a command in the queue, or one that has left it.
type Entry struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	// State ends as "completed" if the command was sent and its verifiers passed.
	State string `json:"state"`
	// Done says that State will not change.
	Done bool `json:"done"`
	// Message says why it ended so, or what it waits for.
	Message string `json:"message"`
	// Packet is hex.
	Packet string `json:"packet"`
}

// Send queues a command, and returns its entry, or several for a block of commands.
func (c *Client) Send(ctx context.Context, spacecraft string, command Command) ([]Entry, error) {
	request := struct {
		Command
		Arguments []map[string]string `json:"arguments,omitempty"`
	}{Command: command}
	for _, name := range slices.Sorted(maps.Keys(command.Arguments)) {
		request.Arguments = append(request.Arguments, map[string]string{"name": name, "value": command.Arguments[name]})
	}
	var answer struct{ Commands []Entry }
	err := c.JSON(ctx, http.MethodPost, SpacecraftPath(spacecraft, "commands"), nil, request, &answer)
	return answer.Commands, err
}

// Await returns an entry once it is Done. A command that failed is no error: look at its State.
func (c *Client) Await(ctx context.Context, spacecraft, id string) (Entry, error) {
	for seen := 0; ; {
		var answer struct {
			Entry
			Steps []struct{}
		}
		err := c.JSON(ctx, http.MethodGet, SpacecraftPath(spacecraft, "commands/"+url.PathEscape(id)), url.Values{"after": {strconv.Itoa(seen)}}, nil, &answer)
		if err != nil || answer.Done {
			return answer.Entry, err
		}
		seen = len(answer.Steps)
	}
}
