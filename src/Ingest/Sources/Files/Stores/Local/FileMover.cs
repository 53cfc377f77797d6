namespace Ingest.Sources.Files.Stores.Local;

/// <summary>
/// Moves or deletes a sealed file, and nothing that takes its place at the last moment. It overwrites nothing, and a
/// move that a crash or another worker interrupted can be made again.
/// </summary>
internal static class FileMover
{
    /// <returns>False if the seal is broken, and the file has stayed.</returns>
    public static bool Delete(string path, FileSeal seal)
    {
        // A name cannot be checked and removed in one step, but a name that only we know can.
        var aside = HiddenNameBeside(path);
        var isSetAside = seal.Holds(path) && TryRename(path, aside, seal);
        if (!isSetAside)
        {
            return false;
        }

        RawPaths.Delete(aside);
        return true;
    }

    /// <returns>
    /// Where the file is now: the target, or if that is taken, the target with a number after it.
    /// Null if the seal is broken, and the file has stayed.
    /// </returns>
    public static string? Move(string path, string target, FileSeal seal)
    {
        var folder = Directory.CreateDirectory(Path.GetDirectoryName(target)!).FullName;
        if (FileStatus.AreSameFile(folder, Path.GetDirectoryName(path)!))
        {
            throw new IOException(
                $"{folder} is the folder that it is in, under another name. Name another folder to move files to."
            );
        }

        // An interrupted move has left its copy under the last name that is taken.
        var number = FindFreeNumber(target);
        if (number > 0 && IsCopy(Numbered(target, number - 1), path))
        {
            return Delete(path, seal) ? Numbered(target, number - 1) : null;
        }

        var free = Numbered(target, number);
        if (!seal.Holds(path))
        {
            return null;
        }

        try
        {
            return TryRename(path, free, seal) ? free : null;
        }
        catch (IOException) when (FileStatus.Of(path) is not null && !Path.Exists(free))
        {
            return MoveByCopy(path, free, seal) ? free : null;
        }
    }

    private static string Numbered(string path, long number) => number == 0 ? path : $"{path}.{number}";

    private static string HiddenNameBeside(string path) =>
        Path.Join(Path.GetDirectoryName(path), $".ingest-{Guid.NewGuid():N}.part");

    /// <summary>
    /// A free number after a taken one. A binary search finds it quickly, however many files have this name.
    /// </summary>
    private static long FindFreeNumber(string path)
    {
        long taken = -1;
        long free = 0;
        while (IsTaken(free))
        {
            taken = free;
            free = (2 * free) + 1;
        }

        while (free - taken > 1)
        {
            var middle = (taken + free) / 2;
            if (IsTaken(middle))
            {
                taken = middle;
            }
            else
            {
                free = middle;
            }
        }

        return free;

        bool IsTaken(long number) => Path.Exists(Numbered(path, number)) || IsLink(Numbered(path, number));
    }

    /// <summary>Puts the file back if it turns out not to be the sealed one any more.</summary>
    private static bool TryRename(string path, string target, FileSeal seal)
    {
        // A link may lead nowhere from its new place, and taking it away destroys nothing.
        var isLink = IsLink(path);
        RawPaths.Rename(path, target);
        if (isLink || seal.HoldsAfterRename(target))
        {
            return true;
        }

        RawPaths.Rename(target, Numbered(path, FindFreeNumber(path)));
        return false;
    }

    private static bool MoveByCopy(string path, string target, FileSeal seal)
    {
        var partial = HiddenNameBeside(target);
        try
        {
            using (var source = RawPaths.OpenRead(path))
            using (var copy = File.Create(partial))
            {
                source.CopyTo(copy);
                copy.Flush(flushToDisk: true);
                File.SetLastWriteTimeUtc(copy.SafeFileHandle, File.GetLastWriteTimeUtc(source.SafeFileHandle));
            }

            if (!seal.Holds(path))
            {
                return false;
            }

            RawPaths.Rename(partial, target);
            return Delete(path, seal);
        }
        finally
        {
            File.Delete(partial);
        }
    }

    private static bool IsLink(string path) => new FileInfo(path).LinkTarget is not null;

    /// <summary>A link may lead to this very file, and so is no copy of it.</summary>
    private static bool IsCopy(string other, string path) =>
        !IsLink(other)
        && FileStatus.Of(other) is { IsRegular: true } status
        && status.SizeBytes == FileStatus.Of(path)?.SizeBytes
        && HashOf(path) == HashOf(other);

    private static UInt128 HashOf(string path)
    {
        using var file = RawPaths.OpenRead(path);
        return FileSeal.HashOf(file);
    }
}
