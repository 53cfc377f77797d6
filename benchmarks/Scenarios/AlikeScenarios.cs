using Ingest.Benchmarks.Harness;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Scenarios;

/// <summary>
/// Files that share all their records but the last few, as when each starts with a calibration table.
/// </summary>
internal static class AlikeScenarios
{
    private const int CommonRecordCount = 20;

    public static async Task<Result[]> BesideUnlikeAsync(Bench bench, Workload workload)
    {
        var fileCount = Math.Clamp(bench.Options.RecordCount / CommonRecordCount, 2, 20_000);
        var alike = Write(bench, workload, fileCount, isCommonFirst: true);
        var unlike = Write(bench, workload, fileCount, isCommonFirst: false);
        var seconds = await bench.AlternateAsync(() => bench.LoadAsync(alike), () => bench.LoadAsync(unlike));
        var ours = Side.Seconds($"{fileCount:N0} files that start alike", seconds[0]);
        var beside = Side.Seconds("the same with their own records first", seconds[1]);
        return [new(workload.Name, ours, beside, Target.AtMost(3, 1.2))];
    }

    private static Log Write(Bench bench, Workload workload, int fileCount, bool isCommonFirst)
    {
        var folder = Directory.CreateDirectory(bench.Folder.PathOf($"{workload}-alike-{isCommonFirst}")).FullName;
        var common = workload.Generate(CommonRecordCount);
        List<Answers> answers = [];
        long recordCount = 0;
        for (var number = 0; number < fileCount; number++)
        {
            var own = workload.Generate(1 + (number % 2), seed: 2 + number, CommonRecordCount + (2L * number));
            var (first, last) = isCommonFirst ? (common, own) : (own, common);
            byte[] bytes = [.. first.Bytes, .. last.Records(0, last.RecordCount).Span];
            File.WriteAllBytes(Path.Combine(folder, $"{number:D7}.log"), bytes);
            answers.AddRange(common.Answers, own.Answers);
            recordCount += common.RecordCount + own.RecordCount;
        }

        return new Log(workload, folder, recordCount, Answers.Combine(answers));
    }
}
