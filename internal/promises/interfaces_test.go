package promises

import (
	"fmt"
	"go/ast"
	"regexp"
	"strings"
	"testing"

	"google.golang.org/protobuf/reflect/protodesc"

	"github.com/sitorgate/sitorgate/internal/testkit"
	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
	"github.com/sitorgate/sitorgate/scripts"
)

// Another test sees to it that the annotations are what the host offers.
func TestTheLuaAPIIsKept(t *testing.T) {
	var api, pending []string
	var class string
	for line := range strings.Lines(scripts.Annotations) {
		words := append(strings.Fields(line), "", "", "")
		switch words[0] {
		case "---@class":
			class = strings.TrimSuffix(words[1], ":")
		case "---@field":
			// Each choice has a line, so that more may be added.
			for choice := range strings.SplitSeq(words[2], "|") {
				api = append(api, class+"."+words[1]+" "+choice)
			}
		case "---@param":
			pending = append(pending, fmt.Sprint("argument ", len(pending)+1, " ", words[2]))
		case "---@return", "---@overload":
			pending = append(pending, strings.TrimSpace(line[len("---@"):]))
		case "function":
			name, _, _ := strings.Cut(words[1], "(")
			for _, part := range append(pending, "exists") {
				api = append(api, name+" "+part)
			}
			pending = nil
		}
	}
	Keep(t, "lua", api)
}

func TestThePluginProtocolIsKept(t *testing.T) {
	var api []string
	file := protodesc.ToFileDescriptorProto(pluginv1.File_plugin_proto)
	for _, message := range file.GetMessageType() {
		for _, f := range message.GetField() {
			api = append(api, strings.TrimSpace(fmt.Sprintf("%s.%s = %d %v %v %s", message.GetName(), f.GetName(), f.GetNumber(), f.GetLabel(), f.GetType(), f.GetTypeName())))
		}
	}
	for _, enumeration := range file.GetEnumType() {
		for _, value := range enumeration.GetValue() {
			api = append(api, fmt.Sprintf("%s.%s = %d", enumeration.GetName(), value.GetName(), value.GetNumber()))
		}
	}
	for _, service := range file.GetService() {
		for _, m := range service.GetMethod() {
			api = append(api, fmt.Sprintf("%s.%s.%s(%s) %s, streaming %v %v",
				file.GetPackage(), service.GetName(), m.GetName(), m.GetInputType(), m.GetOutputType(), m.GetClientStreaming(), m.GetServerStreaming()))
		}
	}
	Keep(t, "protocol", api)
}

func TestConfigKeysJSONAndRoutesAreKept(t *testing.T) {
	var names []string
	tag, route := regexp.MustCompile(`^.(toml|json):"([^",-]+)`), regexp.MustCompile(`^"(GET|POST) /`)
	eachSource(t, func(folder string, file *ast.File) {
		if strings.HasPrefix(folder, "examples") || strings.HasPrefix(folder, "plugins/protocol") || strings.HasPrefix(folder, "internal") {
			return
		}
		owner := ""
		ast.Inspect(file, func(node ast.Node) bool {
			if spec, ok := node.(*ast.TypeSpec); ok {
				owner = spec.Name.Name
			}
			if literal, ok := node.(*ast.BasicLit); ok && route.MatchString(literal.Value) {
				names = append(names, "route "+literal.Value)
			} else if ok && tag.MatchString(literal.Value) {
				match := tag.FindStringSubmatch(literal.Value)
				names = append(names, fmt.Sprint(match[1], " ", folder, " ", owner, ".", match[2]))
			}
			return true
		})
	})
	testkit.Equal(t, len(names) > 100, true)
	Keep(t, "names", names)
}
