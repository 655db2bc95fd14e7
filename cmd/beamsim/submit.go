package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"beamsim/scenarios"
)

// sbatchFlags go to sbatch under the same names.
var sbatchFlags = []struct{ name, usage string }{
	{"cpus-per-task", "the `number` of cores, and so of workers, for each task"},
	{"time", "the time `limit` of each task, such as 2:00:00"},
	{"mem", "the memory of each task, as a `size` such as 4G"},
	{"partition", "the partition's `name`"},
	{"account", "the `name` of the account to charge"},
}

func submitCommand() *cobra.Command {
	var (
		scenario scenarioFlags
		options  scenarios.SubmitOptions
		dir      string
	)
	c := &cobra.Command{
		Use:   "submit SCENARIO -o DIR --shards N",
		Short: "Run a scenario as a Slurm job array, and then its report",
		Example: `  beamsim submit my.toml -o out --shards 20 --cpus-per-task 8 --time 2:00:00
  beamsim submit my.toml -o out --shards 20 --sbatch=--qos=high --dry-run
  beamsim submit my.toml -o out --shards 4 --resume --wait`,
		RunE: func(c *cobra.Command, args []string) error {
			if dir == "" {
				return errors.New("name a folder for the results with -o, as in: beamsim submit street -o out --shards 4")
			}
			for _, f := range sbatchFlags {
				if value := c.Flag(f.name).Value.String(); value != "" {
					options.Sbatch = append(options.Sbatch, "--"+f.name+"="+value)
				}
			}
			plan, err := scenario.load(c, args[0])
			if err != nil {
				return err
			}
			fmt.Fprint(c.ErrOrStderr(), plan.Describe())
			if options.Shards > plan.Parts() {
				notify(c, "notice", fmt.Sprintf("--shards is %d, but the work has parts for only %d; the array is cut to that", options.Shards, plan.Parts()))
			}
			return fail(plan.Submit(c.Context(), dir, options, c.OutOrStdout()))
		},
	}
	scenario.add(c)
	c.Flags().StringVarP(&dir, "output", "o", "", "the `folder` for the results, which every node must see")
	c.Flags().IntVar(&options.Shards, "shards", 0, "the `number` of tasks in the job array")
	c.Flags().BoolVar(&options.Wait, "wait", false, "return when the report job has ended, and fail if the results are unfinished")
	c.Flags().BoolVar(&options.DryRun, "dry-run", false, "print the scripts; write and submit nothing")
	c.Flags().BoolVar(&options.Resume, "resume", false, "finish the results in the folder; the scenario and its data must be unchanged")
	c.Flags().BoolVar(&options.AllowExternal, "allow-external", false, "let external policies start the programs that the scenario names")
	for _, f := range sbatchFlags {
		c.Flags().String(f.name, "", f.usage)
	}
	c.Flags().StringArrayVar(&options.Sbatch, "sbatch", nil, "any other long `option` of sbatch, as in --sbatch=--qos=high; repeatable")
	return c
}
