package commanding

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/wise/cmf"
)

// listedErrors is how many of a file's errors a refusal has room for. A dry run lists them all.
const listedErrors = 100

func (s *commanding) commandFileRoutes(r *api.Router) {
	api.Handle(r, "POST /api/v1/spacecraft/{spacecraft}/command-files", api.Commander, api.DecodeCommandFile, s.sendCommandFile)
}

// sendCommandFile queues all of a command file, or none of it.
func (s *commanding) sendCommandFile(ctx context.Context, change api.Change[api.CommandFileRequest]) (result api.CommandFileResult, err error) {
	request := change.Body
	craft, err := s.craft(change.Spacecraft)
	if err != nil {
		return result, err
	}
	db, err := s.activeDatabase(ctx, change.Spacecraft)
	if err != nil {
		return result, err
	}
	file := cmf.Parse(request.Content)
	if len(request.Binary) > 0 && file.Kind != cmf.BinaryFile {
		return result, api.Errorf(http.StatusBadRequest, "the request has a binary file, and the command file has no *BINARY_FILE")
	}
	now := time.Now()
	options := cmf.Options{Model: db.Model, Commands: db.Commands, Dictionary: db.Plan.Dictionary(), Now: now, Binary: request.Binary}
	if craft.Uplink != nil {
		options.MaxPacket = craft.Uplink.MaxPacket
	}
	translation := cmf.Translate(file, options)
	result = api.CommandFileResult{Report: translation.Report(), Errors: translation.Problems.Errors(), Problems: []api.CommandFileProblem{}}
	for _, problem := range translation.Problems {
		result.Problems = append(result.Problems, api.CommandFileProblem(problem))
	}
	name := cmp.Or(request.Name, file.Name, "command file")
	if result.Errors > 0 {
		if request.DryRun {
			return result, nil
		}
		return result, fileRefusal(name, translation)
	}
	entries, err := fileEntries(name, translation, now, lifetime(craft))
	if err != nil {
		return result, err
	}
	result.Submitted, err = s.submit(ctx, change.Spacecraft, submission{
		SendOptions: request.SendOptions, Entries: entries, Database: db.Name,
		Content: fmt.Appendf(nil, "%x %x", sha256.Sum256(request.Content), sha256.Sum256(request.Binary)),
	})
	return result, err
}

func fileRefusal(name string, translation *cmf.Translation) error {
	lines := []string{translation.Err().Error() + ", so this request queued nothing"}
	for _, problem := range translation.Problems {
		if !problem.Warning && len(lines) <= listedErrors {
			lines = append(lines, problem.In(name))
		}
	}
	return api.Errorf(http.StatusUnprocessableEntity, "%s", strings.Join(lines, "\n"))
}
