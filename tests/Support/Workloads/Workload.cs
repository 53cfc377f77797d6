namespace Ingest.TestSupport.Workloads;

/// <summary>
/// A generated log for one of the reference layouts in <c>samples</c>. The same seed gives the same bytes.
/// </summary>
internal abstract class Workload(string name)
{
    /// <summary>2026-01-01T00:00:00Z, the time of record 0.</summary>
    protected const long StartMilliseconds = 1_767_225_600_000;

    private const int MaxRecordBytes = 4096;
    private const int BufferBytes = 1 << 16;

    public static Workload Fixed { get; } = new FixedWorkload();

    public static Workload Tagged { get; } = new TaggedWorkload();

    /// <summary>The layout's id, and so its default schema.</summary>
    public string Name { get; } = name;

    /// <summary>What <c>--layout</c> takes.</summary>
    public virtual string LayoutPath => Repository.PathOf($"samples/{Name}.ksy");

    public abstract byte[] Header { get; }

    public static Workload Named(string name) => new[] { Fixed, Tagged }.Single(workload => workload.Name == name);

    /// <summary>Makes a log in memory, and notes where each record lies.</summary>
    /// <param name="firstIndex">The number of the first record, which sets its time and sequence.</param>
    public GeneratedLog Generate(int recordCount, int seed = 1, long firstIndex = 0)
    {
        using var stream = new MemoryStream();
        List<int> boundaries = [Header.Length];
        var answers = Write(stream, recordCount, seed, firstIndex, record =>
            boundaries.Add(boundaries[^1] + record.Length)
        );
        return new GeneratedLog(stream.ToArray(), boundaries, answers);
    }

    public Answers WriteFile(string path, long recordCount, int seed = 1, long firstIndex = 0)
    {
        using var file = File.Create(path);
        return Write(file, recordCount, seed, firstIndex);
    }

    /// <param name="onRecord">Sees each record before it is written, and may damage it.</param>
    public Answers Write(
        Stream output,
        long recordCount,
        int seed = 1,
        long firstIndex = 0,
        Action<Span<byte>>? onRecord = null
    )
    {
        var random = new Random(seed);
        var answers = new Answers();
        var encode = CreateEncoder(random, answers);
        var buffer = new byte[BufferBytes + MaxRecordBytes];
        var length = 0;
        output.Write(Header);
        for (var index = firstIndex; index < firstIndex + recordCount; index++)
        {
            var record = new RecordWriter(buffer.AsSpan(length));
            encode(ref record, index);
            onRecord?.Invoke(record.Written);
            length += record.Written.Length;
            if (length >= BufferBytes)
            {
                output.Write(buffer, 0, length);
                length = 0;
            }
        }

        output.Write(buffer, 0, length);
        return answers;
    }

    public override string ToString() => Name;

    /// <summary>Gives what writes one record and adds its values to the answers.</summary>
    protected abstract RecordEncoder CreateEncoder(Random random, Answers answers);

    protected delegate void RecordEncoder(ref RecordWriter record, long index);
}
