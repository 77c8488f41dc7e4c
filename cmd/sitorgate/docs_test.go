package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func pages() []string {
	paths, _ := filepath.Glob(filepath.Join(testkit.Root(), "docs", "*.md"))
	return append(paths, filepath.Join(testkit.Root(), "README.md"))
}

func blocksOf(t *testing.T, language string, path ...string) (blocks []string) {
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(testkit.Read(t, path...), -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

func TestEveryConfigAndScriptInTheDocsLoads(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	testkit.Must(t, os.Mkdir(filepath.Join(folder, "greeter"), 0o700))
	for _, name := range []string{"forward.lua", "hello.lua", "greeter/greeter"} {
		testkit.Must(t, os.Chmod(testkit.Write(t, folder, name, ""), 0o700))
	}
	for _, page := range pages() {
		for _, block := range blocksOf(t, "toml", page) {
			// An excerpt may rest on a table that the page has already shown.
			for needs, table := range map[string]string{
				"[kiss]": "[[radio]]\naudio = 'stdin'\n", "site = \"south\"": "[trunk]\nsite = 'north'\nservers = 'nats://127.0.0.1'\n",
				"[[telex.address]]": register + "[station]\nid = '1234'\n[telex]\ncentre = 'LON'\n" + telexLine("HUL", "LHA", "HLA", "127.0.0.1:1"),
			} {
				if strings.Contains(block, needs) {
					block = table + block
				}
			}
			if _, err := config.Parse(filepath.Join(folder, filepath.Base(page)), block); err != nil {
				t.Error(err)
			}
		}
		if filepath.Base(page) == "lua.md" {
			continue // the scripts package runs these, with their grants
		}
		for _, block := range blocksOf(t, "lua", page) {
			testkit.Write(t, folder, "station.toml", "[[script]]\npath = '"+testkit.Write(t, folder, "shown.lua", block)+"'")
			product.Run(t, folder, "", "check")
		}
	}
}

func TestEveryCommandAndLinkInTheDocsExists(t *testing.T) {
	commands, links := regexp.MustCompile("(?m)(?:^|[ `])sitorgate ([a-z][^`|#\n]*)"), regexp.MustCompile(`\]\(([^)#:]*)#?([^):]*)\)`)
	for _, page := range pages() {
		for _, match := range commands.FindAllStringSubmatch(testkit.Read(t, page), -1) {
			command, arguments, err := rootCommand().Find(strings.Fields(strings.TrimPrefix(match[1], "sitorgate ")))
			for _, argument := range arguments {
				if name, isFlag := strings.CutPrefix(argument, "--"); err == nil && isFlag && command.Flags().Lookup(name) == nil {
					err = os.ErrNotExist
				}
			}
			if err != nil {
				t.Errorf("%s: sitorgate %s: %v", filepath.Base(page), match[1], err)
			}
		}
		for _, match := range links.FindAllStringSubmatch(testkit.Read(t, page), -1) {
			target := page
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			headings := regexp.MustCompile(`[^\pL\pN#\n-]`).ReplaceAllString(strings.ReplaceAll(strings.ToLower(testkit.Read(t, target)), " ", "-"), "")
			if match[2] != "" && !strings.Contains(headings, "#-"+match[2]+"\n") {
				t.Errorf("%s: %s leads nowhere", filepath.Base(page), match[0])
			}
		}
	}
}

// shell runs a line as a reader would type it.
func shell(t *testing.T, folder, line, input string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), "sh", "-c", line)
	command.Dir, command.Stdin = folder, strings.NewReader(input)
	command.Env = append(os.Environ(), "PATH="+filepath.Dir(product.Binary)+":"+os.Getenv("PATH"))
	return command
}

func typed(t *testing.T, folder, line, input string) string {
	t.Helper()
	said, err := shell(t, folder, line, input).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", line, err, said)
	}
	return string(said)
}

func TestTheReadmeStepByStep(t *testing.T) {
	t.Parallel()
	folder, readme := t.TempDir(), filepath.Join(testkit.Root(), "README.md")
	for _, step := range strings.Split("\n"+blocksOf(t, "console", readme)[0], "\n$ ")[1:] {
		line, shown, _ := strings.Cut(step, "\n")
		testkit.Equal(t, strings.TrimSpace(typed(t, folder, line, "")), strings.TrimSpace(shown))
	}
	scripts := blocksOf(t, "lua", readme)
	testkit.Write(t, folder, "station.toml", blocksOf(t, "toml", readme)[0])
	testkit.Write(t, folder, "forward.lua", scripts[0])
	testkit.Write(t, folder, "hello.lua", scripts[1])
	testkit.Contains(t, typed(t, folder, "sitorgate check && sitorgate run && sitorgate messages", ""), "mail:skipper@example.org delivered")
	testkit.Contains(t, typed(t, folder, "sitorgate script try hello.lua", "+?ADA\n+?"), "HELLO ADA. 73")
}

// practise runs a block that starts the air and some stations, and returns what its last command says.
func practise(t *testing.T, folder, config, block, input string) string {
	address := testkit.FreeAddress(t)
	free := strings.NewReplacer("127.0.0.1:6250", address, "sitorgate air", "sitorgate air --speed 20 --seed 1 --listen "+address)
	testkit.Write(t, folder, "station.toml", free.Replace(config))
	lines := strings.Split(strings.TrimSpace(free.Replace(block)), "\n")
	for _, line := range lines[:len(lines)-1] {
		background := shell(t, folder, "exec "+line, "")
		testkit.Must(t, background.Start())
		t.Cleanup(func() { _ = background.Wait() })
	}
	return typed(t, folder, lines[len(lines)-1], input)
}

func TestTheTutorialsStepByStep(t *testing.T) {
	folder, docs := t.TempDir(), filepath.Join(testkit.Root(), "docs")
	practise(t, folder, "", blocksOf(t, "sh", docs, "arq.md")[0], "HELLO")

	steps := blocksOf(t, "sh", docs, "lua-tutorial.md")
	testkit.Write(t, folder, "hello.lua", blocksOf(t, "lua", docs, "lua-tutorial.md")[0])
	testkit.Write(t, folder, "hello.txt", blocksOf(t, "text", docs, "lua-tutorial.md")[0])
	testkit.Contains(t, typed(t, folder, steps[0]+steps[1], "+?ADA\n+?"), "THANKS ADA", "ok")
	testkit.Contains(t, practise(t, folder, blocksOf(t, "toml", docs, "lua-tutorial.md")[0], steps[2], "+?ADA\n+?"), "THANKS ADA")
}
