using Ingest.Formats.Inputs;
using Ingest.Sources.Files.Filtering;
using Ingest.Sources.Files.Hashing;
using Ingest.Sources.Files.Stores;

namespace Ingest.Tests.Sources.Files.Stores;

/// <summary>A store like a bucket: its objects are only ever replaced whole, and it has no links or events.</summary>
internal sealed class MemoryStore : IObjectStore
{
    private const string Scheme = "memory://";

    private readonly Lock _lock = new();
    private readonly SortedDictionary<string, (byte[] Bytes, Guid Version)> _objects = new(StringComparer.Ordinal);
    private int _openCount;

    public int OpenCount => _openCount;

    /// <summary>Runs between the check of an object against the ledger and its move or deletion.</summary>
    public Action? BeforeRetiring { get; set; }

    public List<string> Paths
    {
        get
        {
            lock (_lock)
            {
                return [.. _objects.Keys];
            }
        }
    }

    public void Put(string path, byte[] bytes)
    {
        lock (_lock)
        {
            _objects[path] = (bytes, Guid.NewGuid());
        }
    }

    public bool Handles(string path) => path.StartsWith(Scheme, StringComparison.Ordinal);

    public string FullPathOf(string path) => path.TrimEnd('/');

    public bool IsFolder(string path) => Paths.Exists(each => IsBelow(path, each));

    public Guid? FolderIdOf(string resolvedPath) => PathKey.Of(Scheme, resolvedPath);

    public ObjectStatus? StatusOf(string path)
    {
        lock (_lock)
        {
            if (!_objects.TryGetValue(path, out var found))
            {
                return null;
            }

            return new ObjectStatus(found.Bytes.Length, found.Version, DateTimeOffset.UtcNow)
            {
                CanSeek = true,
                CanGrow = false,
            };
        }
    }

    public IEnumerable<(string Path, ObjectStatus Status)> List(
        string root,
        FileFilter filter,
        Action<string, Exception> onUnreadable,
        PatternTally? tally
    )
    {
        foreach (var path in Paths.Where(path => IsBelow(root, path) && filter.TakesFile(root, path)))
        {
            if (StatusOf(path) is { } status)
            {
                yield return (path, status);
            }
        }
    }

    public OpenObject Open(string path, InputOptions options, Sealing sealing)
    {
        lock (_lock)
        {
            _openCount++;
            var status = StatusOf(path) ?? throw new FileNotFoundException();
            var content = Input.OpenSeekable(new MemoryStream(_objects[path].Bytes), options);
            return new OpenObject(content, status) { Seal = sealing == Sealing.None ? null : new(status.Version) };
        }
    }

    public bool Delete(string path, ObjectSeal seal) => Take(path, seal) is not null;

    public string? Move(string path, string target, ObjectSeal seal)
    {
        lock (_lock)
        {
            Assert.DoesNotContain(target, Paths);
            if (Take(path, seal) is not { } bytes)
            {
                return null;
            }

            Put(target, bytes);
            return target;
        }
    }

    private static bool IsBelow(string folder, string path) => path.StartsWith(folder + '/', StringComparison.Ordinal);

    private byte[]? Take(string path, ObjectSeal seal)
    {
        BeforeRetiring?.Invoke();
        lock (_lock)
        {
            if (StatusOf(path)?.Version != seal.Version)
            {
                return null;
            }

            _objects.Remove(path, out var taken);
            return taken.Bytes;
        }
    }
}
