using Ingest.Sources.Files.Filtering;

namespace Ingest.Sources.Files.Stores.Local;

/// <summary>Passes on what the system tells of changes below a folder.</summary>
internal sealed class FolderEvents : IDisposable
{
    private readonly FolderScan _scan;
    private readonly IFolderListener _listener;
    private readonly FileSystemWatcher _watcher;

    public FolderEvents(string root, FileFilter filter, IFolderListener listener)
    {
        _scan = new FolderScan(root, filter);
        _listener = listener;
        _watcher = new FileSystemWatcher(root) { IncludeSubdirectories = true };
        _watcher.Created += (_, change) => OnChange(change.FullPath, mayBeFolder: true, wasRenamedIn: false);
        _watcher.Changed += (_, change) => OnChange(change.FullPath, mayBeFolder: false, wasRenamedIn: false);
        _watcher.Renamed += (_, change) => OnRename(change);
        _watcher.Error += (_, _) => listener.OnScanNeeded();
        try
        {
            _watcher.EnableRaisingEvents = true;
        }
        catch
        {
            _watcher.Dispose();
            throw;
        }
    }

    public void Dispose() => _watcher.Dispose();

    private void OnRename(RenamedEventArgs change)
    {
        var wasTemporary = UnwantedNames.IsTemporary(Path.GetFileName(change.OldFullPath));
        OnChange(change.FullPath, mayBeFolder: true, wasRenamedIn: wasTemporary);
    }

    private void OnChange(string path, bool mayBeFolder, bool wasRenamedIn)
    {
        var isFolder = mayBeFolder && Directory.Exists(path);
        if (isFolder || path.Contains(RawPaths.Undecodable))
        {
            _listener.OnScanNeeded();
        }
        else if (_scan.WouldList(path))
        {
            _listener.OnFileChanged(path, wasRenamedIn);
        }
    }
}
