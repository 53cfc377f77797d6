using CsCheck;

namespace Ingest.Parsers.Tests.Properties;

/// <summary>Runs a property on the same cases every time, so that a failure comes from a change and not from luck.</summary>
internal static class Seeded
{
    private const int ShrinkingCases = 300;

    /// <summary>Set <c>INGEST_PROPERTY_SCALE</c> to run that many times as many cases.</summary>
    private static readonly int Scale = int.TryParse(Environment.GetEnvironmentVariable("INGEST_PROPERTY_SCALE"), out var scale) ? scale : 1;

    public static void Check<T>(Gen<T> cases, int count, Action<T> assert)
    {
        var seeds = new Random(1);
        for (var index = 0; index < count * Scale; index++)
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
}
