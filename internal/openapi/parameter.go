package openapi

// operation is what a route's types do not say.
type operation struct {
	id, summary string
	query       []parameter
	// actions are the values of {action} in the path.
	actions []string
	// body is a value of the body's type, if the request is not an api.Change of it.
	body any
	// media are the types of a stream, and item is a value of the type of its JSON.
	media []string
	item  any
}

// anyOf is an item that can be of several types.
type anyOf []any

const (
	jsonType    = "application/json"
	linesType   = "application/jsonl"
	csvType     = "text/csv"
	bytesType   = "application/octet-stream"
	parquetType = "application/vnd.apache.parquet"
)

// parameter is a URL parameter.
type parameter struct {
	name, description string
	schema            object
}

func text(name, description string) parameter {
	return parameter{name, description, object{"type": "string"}}
}

func number(name, description string) parameter {
	return parameter{name, description, object{"type": "integer"}}
}

func flag(name, description string) parameter {
	return parameter{name, description, object{"type": "boolean"}}
}

func choice(name, description string, words ...string) parameter {
	return parameter{name, description, object{"type": "string", "enum": words}}
}

func repeated(p parameter) parameter {
	p.schema = object{"type": "array", "items": p.schema}
	return p
}

func query(parameters ...parameter) []parameter { return parameters }

// span is query, with a range of time.
func span(parameters ...parameter) []parameter {
	return append(parameters, text("from", "The first time, in UTC"), text("to", "The last time, in UTC"))
}
