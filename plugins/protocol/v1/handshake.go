// Package pluginv1 is version 1 of the gRPC contract between a station and its
// plugins. Authors of Go plugins want the sdk package.
package pluginv1

//go:generate protoc --go_out=. --go_opt=paths=source_relative --go-grpc_out=. --go-grpc_opt=paths=source_relative plugin.proto

// The go-plugin handshake.
const (
	Version     = 1
	CookieKey   = "SITORGATE_PLUGIN"
	CookieValue = "ZCZC"
	// AttachKey is the environment variable that names the file in which a plugin, started by hand, leaves its handshake line.
	AttachKey = "SITORGATE_ATTACH"
	// CausedByLog is the cause of whatever a log hook sends or logs.
	CausedByLog = -1
	// PluginName is the one entry in go-plugin's set of plugins.
	PluginName = "hooks"
)
