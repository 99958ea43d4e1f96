package openapi

import (
	"slices"

	"github.com/perigee-ground/perigee/internal/api"
)

// operations has an entry for each route. "~/" stands for "spacecraft/{spacecraft}/".
func operations() map[string]operation {
	var (
		liveLine   = anyOf{liveValue{}, api.LiveNotice{}}
		download   = []string{bytesType}
		lines      = []string{linesType}
		table      = []string{linesType, csvType}
		samples    = []string{csvType, linesType, parquetType}
		names      = repeated(text("parameter", "A name, an unambiguous ending of one, or a pattern with * and ?"))
		lineFormat = choice("format", "The default is jsonl", "jsonl", "csv")
		apids      = repeated(number("apid", "The default is all"))
		limit      = number("limit", "The most rows on a page. The default is no limit")
		cursor     = text("cursor", "The header "+api.NextCursorHeader+" of the page before")
	)
	return map[string]operation{
		// The system.
		"GET openapi.json": {id: "getOpenAPI", summary: "This file", media: []string{jsonType}},
		"GET status":       {id: "getStatus", summary: "The services' health and lag"},
		"GET tracing":      {id: "getTracing", summary: "Where traces can be viewed"},
		"GET links":        {id: "listLinks", summary: "Each link's state and counters"},
		"GET spacecraft":   {id: "listSpacecraft", summary: "The spacecraft, and their active databases"},
		"GET topics/{topic}/records": {id: "followTopic", summary: "A Kafka topic's records, as JSON", media: lines, query: query(
			text("spacecraft", "Only its records"), text("stream", "Only the records of this stream or replay"),
			choice("from", "The default is end", "start", "end"), flag("follow", "False ends the answer at the topic's end"))},

		// Access.
		"GET session":             {id: "getSession", summary: "Who is signed in, and with what roles"},
		"GET tokens":              {id: "listTokens", summary: "The API tokens that the caller may revoke"},
		"POST tokens":             {id: "createToken", summary: "Make an API token that acts as the caller", body: api.TokenRequest{}},
		"POST tokens/{id}/revoke": {id: "revokeToken", summary: "End an API token, and its streams", body: struct{}{}},

		// Databases.
		"GET databases/{version}":               {id: "getDatabase", summary: "A version's files, counts and problems"},
		"GET databases/{version}/fields":        {id: "listFields", summary: "A version's dictionary"},
		"GET databases/{version}/files/{index}": {id: "getDatabaseFile", summary: "One of a version's source files", media: download},
		"GET databases/{version}/containers":    {id: "getContainers", summary: "An overview of a version"},
		"GET databases/{version}/definitions": {id: "getDefinitions", summary: "What a version defines under a name", query: query(
			text("name", "A parameter, container or command"))},
		"GET databases/{version}/diff/{other}": {id: "diffDatabases", summary: "What changes from one version to another", query: query(
			flag("descriptions", "Compare descriptions too"))},
		"GET ~/databases":         {id: "listVersions", summary: "The versions pushed, and their activations"},
		"POST ~/databases":        {id: "pushDatabase", summary: "Check and store a version"},
		"POST ~/databases/checks": {id: "checkDatabase", summary: "All the problems of some files, which are not stored"},
		"POST ~/clocks":           {id: "pushClock", summary: "Store a version with another clock correlation"},
		"POST ~/activations":      {id: "activateDatabase", summary: "Activate a version"},
		"POST ~/rollbacks":        {id: "rollBackDatabase", summary: "Undo the last activation"},

		// Telemetry and alarms.
		"POST ~/uploads": {id: "uploadTelemetry", summary: "Ingest a file of packets or frames", body: []byte{}, query: query(
			text("name", "The file's name, for the log"), text("author", "Who sends it, where there is no sign-in"), text("reason", "Why, for the log"),
			flag("live", "Treat it as real-time data"),
			choice("as", "The default is to recognise it", "packets", "frames"), number("skip", "Bytes before each packet"),
			text("link", "The text of a link file"), text("stream", "The database's stream that the frames are of"),
			number("frame_length", "The length of that stream's frames"))},
		"GET ~/values":              {id: "listValues", summary: "Current values", query: query(names)},
		"POST ~/settings":           {id: "setParameter", summary: "Set a local parameter"},
		"GET alarms":                {id: "summarizeAlarms", summary: "Each spacecraft's alarms in brief"},
		"GET ~/alarms":              {id: "listAlarms", summary: "Alarms, worst first"},
		"POST ~/alarms/acknowledge": {id: "acknowledgeAlarms", summary: "Acknowledge alarms"},
		"POST ~/alarms/shelve":      {id: "shelveAlarms", summary: "Shelve alarms for a time"},
		"POST ~/alarms/unshelve":    {id: "unshelveAlarms", summary: "End the shelving of alarms"},
		"POST ~/alarms/clear":       {id: "clearAlarms", summary: "Take alarms off the list"},
		"GET ~/limits":              {id: "listLimits", summary: "Overrides and suspensions"},
		"GET ~/limits/bands":        {id: "listBands", summary: "The limits in force, for plots", query: query(names)},
		"POST ~/limits/set":         {id: "setLimit", summary: "Override a parameter's limits"},
		"POST ~/limits/reset":       {id: "resetLimit", summary: "Go back to the database's limits"},
		"POST ~/limits/suspend":     {id: "suspendAlarms", summary: "Suspend a parameter's alarms for a time"},

		// The live stream and displays.
		"GET ~/live": {id: "followLive", summary: "Current values, and then each new sample", media: lines, item: liveLine, query: query(
			names, text("replay", "A replay to follow in place of real time"))},
		"POST ~/live":                 {id: "followManyLive", summary: "The live stream, for more names than a URL holds", body: api.LiveRequest{}, media: lines, item: liveLine},
		"GET ~/parameters":            {id: "searchParameters", summary: "The active database's parameters, best match first", query: query(text("search", "Words to look for"))},
		"GET ~/parameters/{name}":     {id: "getParameter", summary: "One parameter"},
		"GET ~/displays":              {id: "listDisplays", summary: "Saved displays"},
		"POST ~/displays":             {id: "createDisplay", summary: "Save a new display", body: api.DisplayRequest{}},
		"GET ~/displays/{id}":         {id: "getDisplay", summary: "A saved display"},
		"POST ~/displays/{id}":        {id: "changeDisplay", summary: "Save a display again", body: api.DisplayRequest{}},
		"POST ~/displays/{id}/delete": {id: "deleteDisplay", summary: "Delete a display", body: api.Authorship{}},

		// Commanding.
		"GET ~/command-definitions": {id: "listCommandDefinitions", summary: "The commands that can be sent", query: query(text("name", "Only this one"))},
		"POST ~/commands":           {id: "sendCommand", summary: "Queue a command, or show its bytes"},
		"GET ~/commands":            {id: "listCommands", summary: "Recent queue entries"},
		"GET ~/commands/{id}": {id: "getCommand", summary: "A queue entry and its steps", query: query(
			number("after", "Wait up to 20 s until it has more steps than this, or is done"))},
		"POST ~/commands/{id}/{action}": {id: "changeCommand", summary: "Confirm, approve or cancel an entry or a batch",
			actions: []string{"confirm", "approve", "cancel"}, body: api.Authorship{}},
		"GET uplinks": {id: "summarizeUplinks", summary: "Each spacecraft's uplink and queue in brief"},
		"GET ~/queue": {id: "getQueue", summary: "The queue and the uplink"},
		"POST ~/queue/{action}": {id: "changeQueue", summary: "Control the queue or COP-1",
			actions: []string{"hold", "release", "step", "inhibit", "enable", "mode", "unlock", "cop1"}, body: api.QueueRequest{}},
		"POST ~/command-files": {id: "sendCommandFile", summary: "Queue a command file, or report on it"},
		"POST ~/transfers":     {id: "sendFile", summary: "Queue a file for the spacecraft"},

		// The archive.
		"GET ~/samples": {id: "querySamples", summary: "Archived values, in order of time", media: samples, item: sampleLine{}, query: span(
			names, choice("format", "The default is csv", "csv", "jsonl", "parquet"), limit, cursor)},
		"POST ~/samples": {id: "queryManySamples", summary: "Archived values, for more names than a URL holds", body: api.SampleQuery{}, media: samples, item: sampleLine{}},
		"GET ~/packets": {id: "queryPackets", summary: "Packets, back to back or as rows", media: slices.Concat(download, samples), item: api.ArchivedPacket{}, query: span(
			apids, choice("format", "The default is raw", "raw", "csv", "jsonl", "parquet"), flag("copies", "Add those that had already come by another route"), limit, cursor)},
		"GET ~/packets/index": {id: "listPackets", summary: "Packets without their bytes, newest first", query: span(
			apids, number("limit", "The default is 100, and the most is 1000"), text("cursor", "The next of the page before"))},
		"GET ~/packets/{id}/explanation": {id: "explainPacket", summary: "A packet's values, their bits, and the containers that matched", query: span()},
		"GET ~/packets/{id}":             {id: "getPacket", summary: "One packet", query: span()},
		"GET ~/plot":                     {id: "queryPlot", summary: "Values, summed up in equal buckets of time", query: span(names, number("buckets", "The default is 1000"))},
		"GET ~/gaps": {id: "queryGaps", summary: "What there is of each APID, and what is missing", query: span(
			apids, text("longer_than", "The longest silence that is no gap, such as 10s. The default is 1m"))},
		"GET ~/frames":       {id: "queryFrames", summary: "Transfer frames, back to back", media: download, query: span(repeated(number("vc", "The default is all")), repeated(text("link", "The default is all")))},
		"GET ~/clock-points": {id: "queryClockPoints", summary: "Clock readings with their receive times", media: []string{csvType}, query: span(apids)},
		"GET ~/command-history": {id: "queryCommandHistory", summary: "The steps of commands", media: table, item: api.HistoryStep{}, query: span(
			repeated(text("name", "A command's name, or a pattern")), repeated(text("id", "An entry or a batch")), lineFormat)},
		"GET ~/alarm-history": {id: "queryAlarmHistory", summary: "Changes of alarm state", media: table, item: api.AlarmChange{}, query: span(
			names, text("level", "The least level"), lineFormat)},
		"GET ~/events": {id: "queryEvents", summary: "The event log", media: table, item: api.Event{}, query: span(
			repeated(text("kind", "A kind, or its start")), text("severity", "The least severity"), lineFormat)},
		"GET ~/streams/{stream}": {id: "getStreamProgress", summary: "How much of a stream can be queried", query: query(
			flag("live", "The real-time route or the playback route; the default is the one that has got further"))},
		"GET ~/files":      {id: "listFiles", summary: "Files from the spacecraft, newest first"},
		"GET ~/files/{id}": {id: "getFile", summary: "A received file's state"},
		"GET ~/files/{id}/content": {id: "downloadFile", summary: "A received file's bytes", media: download, query: query(
			flag("partial", "Give an incomplete file too"))},
		"GET ~/contacts":                {id: "listContacts", summary: "The spans in which links had data"},
		"GET ~/products":                {id: "listProducts", summary: "Sets of pass products"},
		"POST ~/products":               {id: "makeProducts", summary: "Make the products of a contact or a range"},
		"GET ~/products/{set}":          {id: "getProducts", summary: "A set and its deliveries"},
		"GET ~/products/{set}/{file}":   {id: "downloadProduct", summary: "A product's bytes", media: download},
		"GET ~/replays":                 {id: "listReplays", summary: "Replays"},
		"POST ~/replays":                {id: "startReplay", summary: "Start a replay"},
		"POST ~/replays/{id}":           {id: "changeReplay", summary: "Pause, resume or stop a replay, or change its speed", body: api.ReplayChange{}},
		"GET ~/reprocessing":            {id: "listReprocessing", summary: "Reprocessing jobs"},
		"POST ~/reprocessing":           {id: "startReprocessing", summary: "Decode archived packets again"},
		"GET ~/reprocessing/{id}":       {id: "getReprocessing", summary: "A job's progress"},
		"POST ~/reprocessing/{id}/stop": {id: "stopReprocessing", summary: "Stop a job", body: api.Authorship{}},
	}
}
