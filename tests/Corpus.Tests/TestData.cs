namespace Ingest.Corpus.Tests;

/// <summary>The folder of published files, which are not part of this repository.</summary>
internal static class TestData
{
    public static string PathOf(string relative) =>
        Path.Combine(
            Environment.GetEnvironmentVariable("INGEST_TEST_DATA")
                ?? throw new InvalidOperationException("Set INGEST_TEST_DATA to the folder of test data."),
            relative
        );
}
