using Ingest.Tests.Sources.Files;

namespace Ingest.Tests.Pipeline;

internal enum FileChange
{
    CopyAndTruncate,
    Rename,
    Overwrite,
    Replace,
    MappedWrite,
    Delete,
}

/// <summary>Does to logs what their writers and users do, and knows which records must end up in the table.</summary>
internal sealed class RestlessFiles(FileScenario scenario, Random random)
{
    /// <summary>Enough records to pass the part of a file that is read at once.</summary>
    private const int LargeCount = 40_000;

    private int _nextNumber = 1;

    public IEnumerable<int> Written => Enumerable.Range(1, _nextNumber - 1);

    /// <summary>
    /// All that were written, but for those that their own writer destroyed before they had to be stored.
    /// </summary>
    public HashSet<int> Required { get; } = [];

    public IEnumerable<string> Left =>
        Directory.EnumerateFiles(scenario.Inbox).Where(path => !path.Contains(".ingest-"));

    public RestlessFile Begin(FileChange change)
    {
        var path = scenario.PathOf($"{_nextNumber}.log");
        if (change == FileChange.MappedWrite)
        {
            var mapped = new RestlessFile(path) { Mapping = new MappedWriter(path) };
            Append(mapped, random.Next(1, 100));
            return mapped;
        }

        var file = new RestlessFile(path)
        {
            Stream = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, 0),
        };
        Append(file, random.Next(4) == 0 ? LargeCount : random.Next(1, 200));
        return file;
    }

    public async Task<bool> IsStoredAsync(RestlessFile file) =>
        await scenario.CountAsync($"logs.records where n between {file.Numbers[0]} and {file.Numbers[^1]}")
        >= file.Numbers.Count;

    /// <summary>Gives the workers something to look up and store.</summary>
    public void Provoke(RestlessFile file) => Append(file, random.Next(1, 100));

    public void Change(RestlessFile file, FileChange change)
    {
        switch (change)
        {
            case FileChange.CopyAndTruncate:
                File.WriteAllBytes($"{file.Path}.1", NumberedLog.Of(file.Numbers));
                Refill(file);
                break;
            case FileChange.Rename:
                File.Move(file.Path, $"{file.Path}.1");
                File.WriteAllBytes(file.Path, NumberedLog.Of(Take(random.Next(1, 100))));
                Append(file, random.Next(1, 100));
                break;
            case FileChange.Overwrite:
                Required.ExceptWith(file.Numbers);
                Refill(file);
                break;
            case FileChange.Replace:
                Required.ExceptWith(file.Numbers);
                var upload = scenario.Write("../upload", NumberedLog.Of(Take(file.Numbers.Count)));
                File.Move(upload, file.Path, overwrite: true);
                break;
            case FileChange.MappedWrite:
                Append(file, random.Next(1, 100));
                break;
            default:
                Required.ExceptWith(file.Numbers);
                File.Delete(file.Path);
                break;
        }

        file.Dispose();
    }

    private void Refill(RestlessFile file)
    {
        var count = file.Numbers.Count + random.Next(100);
        file.Stream!.SetLength(0);
        file.Numbers.Clear();
        Append(file, count);
    }

    private void Append(RestlessFile file, int count)
    {
        var numbers = Take(count);
        file.Numbers.AddRange(numbers);
        file.Stream?.Write(NumberedLog.Of(numbers));
        file.Mapping?.Append(NumberedLog.Of(numbers));
    }

    private List<int> Take(int count)
    {
        List<int> numbers = [.. Enumerable.Range(_nextNumber, count)];
        _nextNumber += count;
        Required.UnionWith(numbers);
        return numbers;
    }
}
