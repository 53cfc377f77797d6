using Ingest.Formats.Layouts;
using Ingest.Sinks.Rows;

namespace Ingest.Parsers.Tests.Properties;

/// <summary>Every switch of a random layout is taken for a wide one.</summary>
public sealed class VariantPropertyTests
{
    [Fact]
    public void Cases_that_are_compiled_as_they_come_give_the_rows_and_rejects_of_the_interpreter()
    {
        var switchingCount = 0;

        Seeded.Check(LayoutCase.Any, 100, test =>
        {
            if (!test.Layout.Text.Contains("switch-on"))
            {
                return;
            }

            var options = test.Compiled.Read.Options with { MaxInlinedCases = 0 };
            var plan = TablePlan.Create(LayoutLoader.Parse(test.Layout.Text), options);
            foreach (var bytes in Enumerable.Range(0, 4).Select(_ => test.DamagedBytes()).Prepend(test.Log.Bytes))
            {
                var interpreted = test.Decode(test.Interpreted, bytes);
                var batchBytes = test.Random.Next(1, 400);
                test.Decode(plan, bytes, batchBytes).RequireSameAs(interpreted, "The variants and the interpreter");
            }

            switchingCount += plan.InterpreterReason is null ? 1 : 0;
        });

        Assert.InRange(switchingCount, 25, int.MaxValue);
    }
}
