; The per-user installer. build.py defines BUNDLE, OUTPUT, VERSION, PYTHON_LIBRARY, KILOBYTES and
; COMPRESSOR. Unattended: Planner-VERSION-setup.exe /S /D=FOLDER

; NSIS for Windows comes without the 64-bit stubs, and a 64-bit wine runs nothing else.
!if /FileExists "${NSISDIR}\Stubs\zlib-amd64-unicode"
  Target amd64-unicode
!else
  Target x86-unicode
!endif
SetCompressor /SOLID ${COMPRESSOR}
RequestExecutionLevel user
ManifestDPIAware true

!include MUI2.nsh
!include FileFunc.nsh
!include LogicLib.nsh
!include WinVer.nsh
!include x64.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Planner"
!define CLASSES "Software\Classes"
!define PROJECT_TYPE "Planner.Project"
!define OLDEST_WINDOWS_BUILD 17763 ; Windows 10 version 1809, as for Qt 6

Name "Planner"
OutFile "${OUTPUT}"
BrandingText "Planner ${VERSION}"
InstallDir "$LOCALAPPDATA\Programs\Planner"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" "InstallLocation"

!define MUI_ICON "planner.ico"
!define MUI_UNICON "planner.ico"
!define MUI_DIRECTORYPAGE_TEXT_TOP "Planner will be installed for you alone, in the folder below. \
That needs no administrator."
!define MUI_PAGE_CUSTOMFUNCTION_LEAVE CheckFolder
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TEXT "Planner is installed, and is in the Start menu."
!define MUI_FINISHPAGE_RUN "$INSTDIR\Planner.exe"
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "Planner will be removed from the folder below. Your workbooks, \
projects and preferences stay."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

!macro Refuse text
  MessageBox MB_OK|MB_ICONEXCLAMATION "${text}" /SD IDOK
  SetErrorLevel 2
  Abort
!macroend

; Windows lets nobody write to a library that is loaded.
!macro RefuseWhileRunning
  ${If} ${FileExists} "$INSTDIR\runtime\${PYTHON_LIBRARY}"
    ClearErrors
    FileOpen $0 "$INSTDIR\runtime\${PYTHON_LIBRARY}" a
    ${If} ${Errors}
      !insertmacro Refuse "Planner is still open or getting its solvers ready, or its folder is \
read-only. Close it, and try again in a few minutes."
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

; Only what the installer put there: users may keep their own files in the folder.
!macro RemoveProgram
  RMDir /r "$INSTDIR\runtime"
  Delete "$INSTDIR\bin\planner.exe"
  RMDir "$INSTDIR\bin"
  Delete "$INSTDIR\THIRD-PARTY-NOTICES.txt"
  Delete "$INSTDIR\Planner.exe"
  RMDir /r "$LOCALAPPDATA\Planner\Cache\kernels" ; of this version, for an older processor
!macroend

Function .onInit
  ${IfNot} ${RunningX64}
  ${OrIfNot} ${AtLeastBuild} ${OLDEST_WINDOWS_BUILD}
    !insertmacro Refuse "Planner needs 64-bit Windows 10 (version 1809 or later) or Windows 11."
  ${EndIf}
FunctionEnd

Function CheckFolder
  ${DirState} "$INSTDIR\runtime" $0
  ${If} $0 == 1
  ${AndIfNot} ${FileExists} "$INSTDIR\Planner.exe"
    !insertmacro Refuse "Another program has files in $INSTDIR. Choose a folder for Planner alone."
  ${EndIf}
  !insertmacro RefuseWhileRunning
  CreateDirectory "$INSTDIR"
  ClearErrors
  GetTempFileName $0 "$INSTDIR"
  ${If} ${Errors}
    !insertmacro Refuse "You may not write to $INSTDIR. Choose another folder."
  ${EndIf}
  Delete $0
FunctionEnd

Section
  Call CheckFolder ; an unattended run shows no page
  ${If} ${FileExists} "$INSTDIR\Planner.exe"
    !insertmacro RemoveProgram
  ${EndIf}
  SetOutPath "$INSTDIR"
  File "${BUNDLE}\Planner.exe" ; first, so that an interrupted installation can be repeated
  File /r "${BUNDLE}\*"
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  CreateShortcut /NoWorkingDir "$SMPROGRAMS\Planner.lnk" "$INSTDIR\Planner.exe"

  WriteRegStr HKCU "${CLASSES}\.planner" "" "${PROJECT_TYPE}"
  WriteRegStr HKCU "${CLASSES}\${PROJECT_TYPE}" "" "Planner project"
  WriteRegStr HKCU "${CLASSES}\${PROJECT_TYPE}\DefaultIcon" "" "$INSTDIR\Planner.exe,0"
  WriteRegStr HKCU "${CLASSES}\${PROJECT_TYPE}\shell\open\command" "" '"$INSTDIR\Planner.exe" "%1"'
  ${RefreshShellIcons}

  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "Planner"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "$INSTDIR\Planner.exe,0"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"$INSTDIR\Uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" "QuietUninstallString" '"$INSTDIR\Uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "EstimatedSize" ${KILOBYTES}
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoRepair" 1
SectionEnd

Function un.onInit
  ${IfNot} ${FileExists} "$INSTDIR\Planner.exe"
  ${AndIf} ${FileExists} "$INSTDIR\runtime\*"
    !insertmacro Refuse "Planner.exe is not in $INSTDIR, so nothing was removed."
  ${EndIf}
  !insertmacro RefuseWhileRunning
FunctionEnd

Section Uninstall
  !insertmacro RemoveProgram
  RMDir /r "$LOCALAPPDATA\Planner\Cache" ; an upgrade keeps its road maps and map tiles
  Delete "$INSTDIR\Uninstall.exe"
  RMDir "$INSTDIR"

  ; A later installation in another folder has taken over the shortcut and the registry.
  ReadRegStr $0 HKCU "${UNINSTALL_KEY}" "InstallLocation"
  ${If} $0 == $INSTDIR
    Delete "$SMPROGRAMS\Planner.lnk"
    ReadRegStr $0 HKCU "${CLASSES}\.planner" ""
    ${If} $0 == "${PROJECT_TYPE}"
      DeleteRegKey HKCU "${CLASSES}\.planner"
    ${EndIf}
    DeleteRegKey HKCU "${CLASSES}\${PROJECT_TYPE}"
    DeleteRegKey HKCU "${UNINSTALL_KEY}"
    ${un.RefreshShellIcons}
  ${EndIf}
SectionEnd
