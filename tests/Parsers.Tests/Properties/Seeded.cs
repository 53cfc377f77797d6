using CsCheck;

namespace Ingest.Parsers.Tests.Properties;

/// <summary>
/// Runs a property on the same cases every time, so that a failure comes from a change and not from luck.
/// <c>INGEST_TEST_SEED</c> picks other cases, and <c>INGEST_TEST_SCALE</c> multiplies their number.
/// </summary>
internal static class Seeded
{
    private const int ShrinkingCases = 300;

    public static void Check<T>(Gen<T> cases, int count, Action<T> assert)
    {
        var seeds = new Random(Variable("INGEST_TEST_SEED"));
        for (var index = 0; index < count * Variable("INGEST_TEST_SCALE"); index++)
        {
            var seed = new PCG(1, (ulong)seeds.NextInt64()).ToString();
            try
            {
                cases.Sample(assert, seed: seed, iter: 1, threads: 1);
            }
            catch (CsCheckException)
            {
                cases.Sample(assert, seed: seed, iter: ShrinkingCases, threads: 1);
                throw;
            }
        }
    }

    private static int Variable(string name) =>
        int.TryParse(Environment.GetEnvironmentVariable(name), out var value) ? value : 1;
}
