package scenarios

import (
	"encoding/json"

	"beamsim/scenarios/internal/keys"
)

func describeKeys() []keys.Key {
	var defaults settings
	defaults.Defaults()
	return keys.Describe(&defaults, families)
}

// Schema returns a JSON Schema of the scenario, for editors. It includes the registered policies.
func Schema() []byte {
	schema := keys.Schema(describeKeys())
	schema["$schema"], schema["title"] = "http://json-schema.org/draft-07/schema#", "beamsim scenario"
	schema["properties"].(keys.Object)["sweep"] = keys.Object{
		"description": "lists of values for any keys, by their dotted names; every combination is run",
		"type":        "object", "additionalProperties": keys.Object{"type": []string{"array", "object"}, "minItems": 1},
	}
	text, _ := json.MarshalIndent(schema, "", " ") // plain data cannot fail
	return append(text, '\n')
}
